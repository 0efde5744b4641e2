namespace SleepBench.Tests.Support;

/// <summary>
/// Damages a file in seeded ways. A reader may read each or refuse it with an <see cref="InputException"/>, within a cap on time and
/// memory.
/// </summary>
internal static class Fuzz
{
    private const long MaxAllocatedBytes = 300_000_000;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private static readonly byte[][] Nasty =
    [
        [0xFF, 0xFF, 0xFF, 0xFF],
        [0xFF, 0xFF, 0xFF, 0x7F],
        [0, 0, 0, 0],
        [.. "-1"u8],
        [.. "99999999"u8],
        [.. "1e308"u8],
        [.. "0 "u8],
        [.. "\n"u8],
    ];

    public static void Survives(byte[] original, string path, Action<string> read, int cases = 300)
    {
        for (int seed = 0; seed < cases; seed++)
        {
            File.WriteAllBytes(path, Mutate(original, new RandomStream(seed, "fuzz")));
            Exception? failure = null;
            long allocatedBytes = 0;
            var reader = new Thread(() =>
            {
                try
                {
                    read(path);
                }
                catch (Exception error)
                {
                    failure = error as InputException is null ? error : null;
                }

                allocatedBytes = GC.GetAllocatedBytesForCurrentThread();
            })
            {
                IsBackground = true,
            };
            reader.Start();
            Assert.That(reader.Join(Patience), $"mutation {seed} hangs");
            Assert.That(failure, Is.Null, $"mutation {seed}");
            Assert.That(allocatedBytes, Is.LessThan(MaxAllocatedBytes), $"mutation {seed}");
        }
    }

    private static byte[] Mutate(byte[] original, RandomStream random)
    {
        List<byte> bytes = [.. original];
        for (int left = 1 + random.Index(4); left > 0 && bytes.Count > 0; left--)
        {
            // Headers are where one byte matters most.
            int at = random.Index(random.Chance(0.6) ? Math.Min(bytes.Count, 1024) : bytes.Count);
            int length = Math.Min(bytes.Count - at, 1 + random.Index(40));
            switch (random.Index(6))
            {
                case 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case 1:
                    bytes.RemoveRange(at, length);
                    break;
                case 2:
                    bytes.InsertRange(at, bytes.GetRange(at, length));
                    break;
                case 3:
                    bytes[at] = (byte)random.Index(256);
                    break;
                default:
                    byte[] nasty = Nasty[random.Index(Nasty.Length)];
                    bytes.RemoveRange(at, Math.Min(nasty.Length, bytes.Count - at));
                    bytes.InsertRange(at, nasty);
                    break;
            }
        }

        return [.. bytes];
    }
}

namespace SleepBench.Engine.Learning;

/// <summary>One field of a message, in the wire format of protocol buffers. Groups, which ONNX does not use, are an error.</summary>
/// <param name="Number">Its number in the schema.</param>
/// <param name="Value">If it is a whole number.</param>
/// <param name="Body">If it is text, bytes or a message.</param>
/// <param name="Whole">All its bytes, the tag included.</param>
internal readonly record struct ProtoField(int Number, ulong Value, ReadOnlyMemory<byte> Body, ReadOnlyMemory<byte> Whole)
{
    private const int Varint = 0;
    private const int Fixed64 = 1;
    private const int Delimited = 2;
    private const int Fixed32 = 5;

    /// <exception cref="FormatException">The bytes are no message.</exception>
    public static IEnumerable<ProtoField> All(ReadOnlyMemory<byte> message)
    {
        for (int at = 0; at < message.Length;)
        {
            int start = at;
            uint tag = (uint)(ReadVarint(message.Span, ref at) & uint.MaxValue);
            int kind = (int)(tag & 7);
            ulong value = kind is Varint or Delimited ? ReadVarint(message.Span, ref at) : 0;
            ulong length = kind switch
            {
                Varint => 0,
                Fixed64 => 8,
                Delimited => value,
                Fixed32 => 4,
                _ => throw new FormatException(),
            };
            var body = length <= (ulong)(message.Length - at) ? message.Slice(at, (int)length) : throw new FormatException();
            at += body.Length;
            yield return new ProtoField(
                (int)(tag >> 3),
                kind == Varint ? value : 0,
                kind == Delimited ? body : default,
                message[start..at]
            );
        }
    }

    /// <summary>The numbers of a packed field.</summary>
    /// <exception cref="FormatException">One is negative, or too large for an int.</exception>
    public static List<int> Packed(ReadOnlySpan<byte> body)
    {
        List<int> numbers = [];
        for (int at = 0; at < body.Length;)
        {
            numbers.Add(ReadVarint(body, ref at) is var number and <= int.MaxValue ? (int)number : throw new FormatException());
        }

        return numbers;
    }

    /// <summary>A field of bytes, without copying them.</summary>
    public static ReadOnlyMemory<byte>[] Parts(int number, byte[] body) =>
        [VarintOf((uint)((number << 3) | Delimited)), VarintOf((uint)body.Length), body];

    public static byte[] Join(IEnumerable<ReadOnlyMemory<byte>> parts)
    {
        var all = parts.ToList();
        var joined = new byte[all.Sum(part => part.Length)];
        int at = 0;
        foreach (var part in all)
        {
            part.CopyTo(joined.AsMemory(at));
            at += part.Length;
        }

        return joined;
    }

    /// <summary>A message in which each message that lies at a path of field numbers is changed.</summary>
    public static byte[] Rewritten(ReadOnlyMemory<byte> message, int[] path, Func<ReadOnlyMemory<byte>, byte[]> change) =>
        path is [var number, .. var rest]
            ? Join(
                All(message)
                    .SelectMany(field => field.Number == number ? Parts(number, Rewritten(field.Body, rest, change)) : [field.Whole])
            )
            : change(message);

    private static byte[] VarintOf(uint value) => value < 0x80 ? [(byte)value] : [(byte)((value & 0x7F) | 0x80), .. VarintOf(value >> 7)];

    private static ulong ReadVarint(ReadOnlySpan<byte> bytes, ref int at)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && at < bytes.Length; shift += 7)
        {
            value |= (ulong)(bytes[at] & 0x7F) << shift;
            if (bytes[at++] < 0x80)
            {
                return value;
            }
        }

        throw new FormatException();
    }
}

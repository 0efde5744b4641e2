using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>
/// The Fourier transform of a real signal, by Stockham's self-sorting radix-4 transform of half the length, in single precision.
/// It is ours because the bed engine spends much of its time here, and the <c>Fourier</c> benchmark shows it well ahead of FftFlat.
/// </summary>
internal sealed class RealFft
{
    private static readonly ConcurrentDictionary<int, Tables> TablesByLength = [];

    private readonly Tables tables;
    private readonly int blocks;
    private readonly FourComplex[] one;
    private readonly FourComplex[] other;

    /// <param name="length">A power of two, of 32 or more.</param>
    public RealFft(int length)
    {
        if (length < 32 || !int.IsPow2(length))
        {
            throw new ArgumentOutOfRangeException(nameof(length));
        }

        blocks = length / (2 * Lanes.Count);
        tables = TablesByLength.GetOrAdd(length, _ => new Tables(length));
        (one, other) = (NewBins(), NewBins());
    }

    /// <summary>Room for the bins from 0 to half the length. The three lanes after the last mean nothing.</summary>
    public FourComplex[] NewBins() => new FourComplex[blocks + 1];

    /// <summary>Unscaled, with a negative exponent, for as many bins as fit. The signal comes in eights; zeros pad it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> signal, Span<FourComplex> bins)
    {
        var packed = MemoryMarshal.Cast<float, FourComplex>(signal);
        if (packed.Length < blocks)
        {
            packed.CopyTo(one);
            one.AsSpan(packed.Length..blocks).Clear();
            packed = one;
        }

        var whole = Transform(packed);
        whole[blocks] = whole[0];
        Unpack(whole.AsSpan(0, blocks + 1), tables.Unpacking, bins);
    }

    /// <summary>Undoes <see cref="Forward"/>, as far as the signal has room, in eights. The first and last bins count as real.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Inverse(Span<FourComplex> bins, Span<float> signal)
    {
        bins[0].Parts = bins[0].Parts.WithElement(1, 0);
        bins[blocks].Parts = bins[blocks].Parts.WithElement(1, 0);
        var packed = one.AsSpan(0, blocks);
        var turns = tables.Unpacking.AsSpan(0, packed.Length);
        var after = bins[packed.Length];
        for (int i = 0; i < packed.Length; i++)
        {
            var before = bins[packed.Length - 1 - i];
            var (own, mirror) = (bins[i], Mirror(after, before));

            // Swapping the parts before and after a forward transform inverts it.
            packed[i] = (((own + mirror) * 0.5f) + (own - mirror).TimesConjugateOf(turns[i])).Swapped;
            after = before;
        }

        var eights = Singles.Of(signal);
        var whole = Transform(packed).AsSpan(0, eights.Length);
        var scale = Vector256.Create(1f / (blocks * Lanes.Count));
        for (int i = 0; i < whole.Length; i++)
        {
            eights[i] = whole[i].Swapped.Parts * scale;
        }
    }

    // The spectrum of the real signal, from that of the complex one which its even and odd samples made.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unpack(ReadOnlySpan<FourComplex> whole, ReadOnlySpan<FourComplex.Factor> turns, Span<FourComplex> bins)
    {
        ref var first = ref MemoryMarshal.GetReference(whole);
        nint last = whole.Length - 2;
        whole = whole[..bins.Length];
        turns = turns[..bins.Length];
        var after = first;
        for (int i = 0; i < bins.Length; i++)
        {
            var before = Unsafe.Add(ref first, (last - i) & last);
            var own = whole[i];
            var mirror = Mirror(after, before);
            bins[i] = ((own + mirror) * 0.5f) + ((own - mirror) * turns[i]);
            after = before;
        }
    }

    // A complex number takes as much room as a double, so it moves between lanes as one.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static FourComplex Mirror(FourComplex at, FourComplex before) =>
        new FourComplex(Lanes.BackFrom(at.Parts.AsDouble(), before.Parts.AsDouble()).AsSingle()).Conjugate;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(
        ref FourComplex first,
        nint quarter,
        out FourComplex a,
        out FourComplex b,
        out FourComplex c,
        out FourComplex d
    )
    {
        var evenSum = first + Unsafe.Add(ref first, 2 * quarter);
        var even = first - Unsafe.Add(ref first, 2 * quarter);
        var oddSum = Unsafe.Add(ref first, quarter) + Unsafe.Add(ref first, 3 * quarter);
        var turnedOdd = (Unsafe.Add(ref first, quarter) - Unsafe.Add(ref first, 3 * quarter)).Swapped.Conjugate;
        a = evenSum + oddSum;
        b = even + turnedOdd;
        c = evenSum - oddSum;
        d = even - turnedOdd;
    }

    // Each pass stays within the blocks of two arrays that this class made, so it goes without bounds checks.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FirstPass(ref FourComplex from, ref FourComplex to, nint quarter, ref FourComplex.Factor turns)
    {
        for (nint i = 0; i < quarter; i++)
        {
            Butterfly(ref Unsafe.Add(ref from, i), quarter, out var a, out var b, out var c, out var d);
            var first = a.Parts.AsDouble();
            var second = (b * Unsafe.Add(ref turns, 3 * i)).Parts.AsDouble();
            var third = (c * Unsafe.Add(ref turns, (3 * i) + 1)).Parts.AsDouble();
            var fourth = (d * Unsafe.Add(ref turns, (3 * i) + 2)).Parts.AsDouble();
            Lanes.Transpose(ref first, ref second, ref third, ref fourth);
            ref var target = ref Unsafe.Add(ref to, 4 * i);
            target.Parts = first.AsSingle();
            Unsafe.Add(ref target, 1).Parts = second.AsSingle();
            Unsafe.Add(ref target, 2).Parts = third.AsSingle();
            Unsafe.Add(ref target, 3).Parts = fourth.AsSingle();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pass(ref FourComplex from, ref FourComplex to, nint quarter, nint stride, ref FourComplex.Factor turns)
    {
        for (nint group = 0; group < quarter; group += stride, turns = ref Unsafe.Add(ref turns, 3))
        {
            for (nint i = 0; i < stride; i++)
            {
                Butterfly(ref Unsafe.Add(ref from, group + i), quarter, out var a, out var b, out var c, out var d);
                ref var target = ref Unsafe.Add(ref to, (4 * group) + i);
                target = a;
                Unsafe.Add(ref target, stride) = b * turns;
                Unsafe.Add(ref target, 2 * stride) = c * Unsafe.Add(ref turns, 1);
                Unsafe.Add(ref target, 3 * stride) = d * Unsafe.Add(ref turns, 2);
            }
        }
    }

    // It turns nothing, and works in place.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void LastPass(Span<FourComplex> values, int stride)
    {
        for (int i = 0; i < stride && values.Length == 2 * stride; i++)
        {
            var (a, b) = (values[i], values[i + stride]);
            values[i] = a + b;
            values[i + stride] = a - b;
        }

        for (int i = 0; i < stride && values.Length == 4 * stride; i++)
        {
            Butterfly(ref values[i], stride, out var a, out var b, out var c, out var d);
            values[i] = a;
            values[i + stride] = b;
            values[i + (2 * stride)] = c;
            values[i + (3 * stride)] = d;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private FourComplex[] Transform(ReadOnlySpan<FourComplex> packed)
    {
        var (from, to, stride) = (other, one, 1);
        FirstPass(ref MemoryMarshal.GetReference(packed[..blocks]), ref other[0], blocks / 4, ref tables.Passes[0][0]);
        for (int pass = 1; pass < tables.Passes.Length; pass++, stride *= 4, (from, to) = (to, from))
        {
            Pass(ref from[0], ref to[0], blocks / 4, stride, ref tables.Passes[pass][0]);
        }

        LastPass(from.AsSpan(0, blocks), stride);
        return from;
    }

    private sealed class Tables
    {
        public Tables(int length)
        {
            List<FourComplex.Factor[]> passes =
            [
                Make(3 * length / 32, (i, lane) => Turn(((i % 3) + 1) * ((i / 3 * Lanes.Count) + lane), length / 2)),
            ];
            for (int points = length / 8; points > 4; points /= 4)
            {
                passes.Add(Make(3 * points / 4, (i, _) => Turn(((i % 3) + 1) * (i / 3), points)));
            }

            Passes = [.. passes];
            Unpacking = Make((length / 8) + 1, (i, lane) => new Complex(0, -0.5) * Turn((i * Lanes.Count) + lane, length));
        }

        /// <summary>For each pass but the last, the three turns of each group.</summary>
        public FourComplex.Factor[][] Passes { get; }

        /// <summary>What parts the odd samples' spectrum from the packed one, and turns it into place.</summary>
        public FourComplex.Factor[] Unpacking { get; }

        private static Complex Turn(int step, int steps) => new(double.CosPi(2.0 * step / steps), -double.SinPi(2.0 * step / steps));

        private static FourComplex.Factor[] Make(int count, Func<int, int, Complex> value)
        {
            var table = new FourComplex.Factor[count];
            for (int i = 0; i < count; i++)
            {
                table[i] = new(FourComplex.Of(lane => value(i, lane)));
            }

            return table;
        }
    }
}

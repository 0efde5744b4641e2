using Parquet;
using Parquet.Schema;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

/// <summary>Parquet.Net, which the product does not use, is on the other side of each test.</summary>
internal sealed class ParquetTests : WithScratch
{
    private async Task<Table> Written(DataField[] fields, Func<ParquetRowGroupWriter, Task> write)
    {
        await using (var stream = File.Create(At("t.parquet")))
        {
            await using var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
            using var group = writer.CreateRowGroup();
            await write(group);
        }

        return Table.TryOpen(At("t.parquet"), new ReadOptions(), _ => true)!;
    }

    [Test]
    public async Task EachLogicalType_KeepsItsMeaning()
    {
        DataField[] fields =
        [
            new DataField<long>("id"),
            new DecimalDataField("angle", 6, 2),
            new DataField<bool>("flag"),
            new DateTimeDataField("date", DateTimeFormat.Date),
            new DataField<uint>("step"),
        ];
        using var table = await Written(fields, async group =>
        {
            await group.WriteAsync<long>(fields[0], new[] { 9_007_199_254_740_993 });
            await group.WriteAsync<decimal>(fields[1], new[] { -10.25m });
            await group.WriteAsync<bool>(fields[2], new[] { true });
            await group.WriteAsync<DateTime>(fields[3], new[] { new DateTime(2020, 3, 2, 0, 0, 0, DateTimeKind.Utc) });
            await group.WriteAsync<uint>(fields[4], new[] { uint.MaxValue });
        });
        table.Read();
        Assert.That(Enumerable.Range(0, 5).Select(table.Text), Is.EqualTo(["9007199254740993", "-10.25", "1", "2020-03-02", "4294967295"]));
    }

    [Test]
    public async Task AColumnThatIsSeldomAskedFor_StaysInStep()
    {
        DataField[] fields = [new DataField<int?>("n"), new DataField<string>("name")];
        int[] rows = [.. Enumerable.Range(0, 30_000)];
        using var table = await Written(fields, async group =>
        {
            await group.WriteAsync<int>(fields[0], Array.ConvertAll(rows, row => row % 3 == 0 ? null : (int?)row));
            await group.WriteAsync(fields[1], Array.ConvertAll(rows, row => $"r{row / 2}"));
        });
        List<(double?, string)> seen = [];
        for (int row = 0; table.Read(); row++)
        {
            seen.AddRange(row is 9_000 or 9_001 or 29_999 ? [(table.Number(0), table.Text(1))] : []);
        }

        Assert.That(seen, Is.EqualTo(new (double?, string)[] { (null, "r4500"), (9001, "r4500"), (29_999, "r14999") }));
    }

    [Test]
    public async Task WhatWeWrite_OpensElsewhere()
    {
        Tool.Run("simulate", Write("s.yaml", "name: s\nduration: 1m"), "--out", At("out")).Succeeded();
        await using var reader = await ParquetReader.CreateAsync(At("out/s001/wrist.parquet"));
        using var group = reader.OpenRowGroupReader(0);
        var times = new string?[12];
        await group.ReadAsync(reader.Schema.DataFields[2], times.AsMemory());
        Assert.That(times[11], Is.EqualTo("2026-03-02T22:30:55+0000"));
        Assert.That(reader.Schema.DataFields[1].ClrType, Is.EqualTo(typeof(uint)));
    }
}

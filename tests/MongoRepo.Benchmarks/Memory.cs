using System.Diagnostics;
using System.Text.Json;

namespace MongoRepo.Benchmarks;

/// <summary>The largest live heap while a file is imported, and while its documents are streamed.</summary>
internal sealed class Memory(Bench bench)
{
    private const int SampleEvery = 10_000;

    public async Task Measure()
    {
        // The imports come first: the driver keeps the buffers of a stream's large replies in its pool.
        var imports = new List<(int Count, double Megabytes, double Seconds)>();
        foreach (var count in new[] { 100_000, 1_000_000 })
        {
            var started = Stopwatch.GetTimestamp();
            imports.Add((count, await Import(count), Stopwatch.GetElapsedTime(started).TotalSeconds));
        }

        Bench.PrintHeader("documents", "importing a file", "its time", "streaming");
        foreach (var (count, megabytes, seconds) in imports)
        {
            Bench.PrintRow($"{count:N0}", $"{megabytes:F0} MB", $"{seconds:F0} s", $"{await Stream(count):F0} MB");
        }
    }

    private static double LiveMegabytes() => GC.GetTotalMemory(forceFullCollection: true) / 1024.0 / 1024;

    // The documents have no ids, which is the case that needs the most memory.
    private static string Line(int number)
    {
        var fields = JsonSerializer.SerializeToNode(Customer.One(number))!.AsObject();
        fields.Remove(nameof(Customer.Id));
        return fields.ToJsonString();
    }

    private IMongoTemplate CollectionOf(int count) => bench.Template.ForCollection($"customers{count}");

    private async Task<double> Import(int count)
    {
        var path = Path.GetTempFileName();
        try
        {
            await File.WriteAllLinesAsync(path, Enumerable.Range(0, count).Select(Line));
            var peak = new Peak();
            var options = new ImportOptions { Progress = peak };
            Bench.RequireEqual(await CollectionOf(count).ImportJsonAsync<Customer>(path, options), count);
            return peak.Megabytes;
        }
        finally
        {
            File.Delete(path);
        }
    }

    private async Task<double> Stream(int count)
    {
        var seen = 0;
        var peak = 0.0;
        await foreach (var _ in CollectionOf(count).StreamAsync<Customer>("{}"))
        {
            peak = ++seen % SampleEvery == 0 ? Math.Max(peak, LiveMegabytes()) : peak;
        }

        Bench.RequireEqual(seen, count);
        return peak;
    }

    private sealed class Peak : IProgress<ImportProgress>
    {
        public double Megabytes { get; private set; }

        public void Report(ImportProgress value)
        {
            if ((value.Checked + value.Inserted) % SampleEvery == 0)
            {
                Megabytes = Math.Max(Megabytes, LiveMegabytes());
            }
        }
    }
}

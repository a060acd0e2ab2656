namespace MongoRepo.Benchmarks;

/// <summary>What ten times the work costs. The target is at most twelve times.</summary>
internal sealed class Growth(Bench bench)
{
    private const int RoundCount = 9;

    public async Task Measure()
    {
        await bench.Customers.SaveAllAsync(Customer.Many(100_000));
        await bench.Template.SaveAllAsync(Order.Many(5000));
        Bench.PrintHeader("ten times the", "from", "wall time", "client CPU", "allocated");
        await Compare("rows read", 10_000, rows => Rounds.Of(() => bench.Customers.FindByNumberLessThanAsync(rows)));
        await Compare("rows read by the driver alone", 10_000, rows => Rounds.Of(
            () => bench.Driver.GetCollection<Customer>("customer").Find(each => each.Number < rows).ToListAsync()));
        await Compare("references loaded", 3000, references => Rounds.Of(
            () => bench.Template.FindAsync<Order>("{}", Sort.Unsorted, new Limit(references / 6))));
        await Compare("entities in a cascade", 1400, entities => () =>
        {
            var orders = Order.Many(entities / 7);
            return Task.FromResult<Func<Task>>(() => bench.Template.SaveAllAsync(orders));
        });
    }

    private static async Task Compare(string what, int size, Func<int, Contender> work)
    {
        var costs = await Rounds.Run(RoundCount, work(10 * size), work(size));
        Bench.PrintRow(
            what,
            $"{size:N0}",
            $"{Rounds.Ratio(costs[0], costs[1], cost => cost.WallMilliseconds):F1}",
            $"{Rounds.Ratio(costs[0], costs[1], cost => cost.CpuMilliseconds):F1}",
            $"{Rounds.Ratio(costs[0], costs[1], cost => cost.Bytes):F1}");
    }
}

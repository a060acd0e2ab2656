namespace MongoRepo.Benchmarks;

/// <summary>What ten times the work costs. The target is at most twelve times.</summary>
internal sealed class Growth(Bench bench)
{
    private const int RoundCount = 9;

    public async Task Measure()
    {
        await bench.Customers.SaveAllAsync(Customer.Many(100_000));
        await bench.Template.SaveAllAsync(Order.Many(5000));
        var customers = bench.Driver.GetCollection<Customer>("customer");
        Bench.PrintHeader("ten times the", "from", "wall time", "client CPU", "allocated");
        await Compare("rows read", 10_000, rows => Giving(
            rows, async () => (await bench.Customers.FindByNumberLessThanAsync(rows)).Count));
        await Compare("rows read by the driver alone", 10_000, rows => Giving(
            rows, async () => (await customers.Find(each => each.Number < rows).ToListAsync()).Count));
        await Compare("references loaded", 3000, references => Giving(references, async () =>
        {
            var orders = await bench.Template.FindAsync<Order>("{}", Sort.Unsorted, new Limit(references / 6));
            return orders.Sum(order => order.Products.Count);
        }));
        await Compare("entities in a cascade", 1400, entities => () =>
        {
            var orders = Order.Many(entities / 7);
            return Task.FromResult<Func<Task>>(async () =>
            {
                await bench.Template.SaveAllAsync(orders);
                var ids = orders.SelectMany(order => order.Products.Select(product => product.Id).Append(order.Id));
                Bench.RequireEqual(ids.Count(id => id != ObjectId.Empty), entities);
            });
        });
    }

    private static Contender Giving(int expected, Func<Task<int>> work) =>
        Rounds.Of(async () => Bench.RequireEqual(await work(), expected));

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

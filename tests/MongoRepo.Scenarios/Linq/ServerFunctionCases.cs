using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using MongoDB.Driver;
using MongoDB.Driver.Linq;
using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class ServerFunctionCases : CaseTable
{
    private static readonly DateTime Unspecified = new(2024, 3, 18, 12, 0, 0);
    private static readonly SortDefinitionBuilder<Order> By = Builders<Order>.Sort;

    public ServerFunctionCases()
    {
        Values();
        Groups();
        Stages();
    }

    private void Values()
    {
        Value(o => o.At.Truncate(DateTimeUnit.Day), o => o.At.Date);
        Value(o => o.At.Add(2, DateTimeUnit.Week) > Unspecified, o => o.At.AddDays(14) > Unspecified);
        Value(o => o.At.Subtract(Unspecified, DateTimeUnit.Hour), o => (long)(o.At - Unspecified).TotalHours);
        Value(o => Unspecified.AddDays(o.No), o => Unspecified.AddDays(o.No));
        Value(o => o.At.ToString("%Y-%m"), o => $"{o.At:yyyy-MM}");
        Value(o => o.Id.StrLenBytes(), o => o.Id.Length);
        Value(o => Mql.Exists(o.Ship!.City), o => o.Ship is not null);
        Value(o => Mql.IsNullOrMissing(o.Closed), o => o.Closed is null);
        Value(o => Mql.Constant(Serial(1), BsonType.String), o => Serial(1));
        Value(o => Mql.DateFromString("2024-03-01") < o.At.AddDays(-9), o => o.At > Start.Date.AddDays(9));
        Value(o => o.Marks.Take(2).StandardDeviationPopulation(), o => (o.Marks[0] - o.Marks[1]) / 2.0);
        Value(o => o.Lines.FirstN(line => line.Kind, 2), o => o.Lines.Take(2).Select(line => line.Kind));
        Value(o => o.Lines.AsQueryable().Select(line => new { line.Lot }).First().Lot, o => o.Lines[0].Lot);
    }

    private void Groups()
    {
        Run(
            t => t.AsQueryable<Order>().GroupBy(o => o.Kind)
                .Select(g => new { g.Key, Top = g.Top(By.Descending(o => o.No), o => o.Ship) }).ToListAsync(),
            s => s.Orders.GroupBy(o => o.Kind).Select(g => new { g.Key, Top = g.MaxBy(o => o.No)!.Ship }));
        Run(
            t => t.AsQueryable<Order>().GroupBy(o => o.Kind)
                .Select(g => g.BottomN(By.Ascending(o => o.No), o => o.Serial, 2)).ToListAsync(),
            s => s.Orders.GroupBy(o => o.Kind).Select(g => g.TakeLast(2).Select(o => o.Serial)));
        Run(
            t => t.AsQueryable<Pet>().Where(p => p is Dog).GroupBy(p => 1)
                .Select(g => g.Top(Builders<Pet>.Sort.Descending(p => ((Dog)p).BarkVolume), p => p.Name)).ToListAsync(),
            s => s.Dogs.OrderByDescending(d => d.BarkVolume).Take(1).Select(d => d.Name));
        Run(
            async t => (await t.AggregateAsync(Pipeline<Order>().SetWindowFields(
                    o => o.Kind, By.Ascending(o => o.No), all =>
                        new { Rank = all.Rank(), First = all.First(o => o.No, null) })))
                .Select(row => (row["Rank"].ToInt32(), row["First"].AsInt32)),
            s => s.Orders.AsEnumerable().Select(o => ((o.No + 2) / 3, ((o.No - 1) % 3) + 1)));
    }

    private void Stages()
    {
        Run(t => t.AsQueryable<Order>().Sample(99).Select(o => o.Id).ToListAsync(), s => s.Orders.Select(o => o.Id));
        Run(
            t => t.AsQueryable<Depot>().Densify(d => d.No, DensifyRange.Numeric(DensifyBounds.Full, 1))
                .Select(d => d.No).ToListAsync(),
            s => Enumerable.Range(2, 7));
        Run(
            t => t.AsQueryable<Depot>().As<Depot, BsonDocument>().Where(d => d["cap"] == 200).CountAsync(),
            s => s.Depots.Count(d => d.Capacity == 200));
        Run(t => t.AsQueryable<Order>().StandardDeviationSampleAsync(o => o.No), s => Math.Sqrt(13));
        Run(
            t => t.AggregateAsync(Pipeline<Order>().Set(o => new Order { At = o.At.AddDays(1), RootId = o.Id })
                .Project(o => new { o.At, o.RootId })),
            s => s.Orders.Select(o => new { At = o.At.AddDays(1), RootId = o.Id }));
        Run(
            async t => (await t.AggregateAsync(Pipeline<Pet>().Match(p => p is Dog)
                .Project(Builders<Pet>.Projection.Include(p => ((Dog)p).BarkVolume))))
                .Select(row => row["vol"].AsInt32),
            s => s.Dogs.Select(d => d.BarkVolume));
        Run(t => t.DistinctAsync<Order, Kind>(nameof(Order.Kind), o => o.Id == o.RootId), s => Enum.GetValues<Kind>());
    }

    private void Value<T>(
        Expression<Func<Order, T>> value,
        Func<Order, T> meaning,
        [CallerArgumentExpression(nameof(value))] string text = "") =>
        Run(t => t.AsQueryable<Order>().Select(value).ToListAsync(), s => s.Orders.Select(meaning), text: text);
}

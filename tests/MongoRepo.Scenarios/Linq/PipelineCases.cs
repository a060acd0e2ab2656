using MongoDB.Driver;
using MongoDB.Driver.Linq;
using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class PipelineCases : CaseTable
{
    private static readonly SortDefinitionBuilder<Order> By = Builders<Order>.Sort;

    public PipelineCases()
    {
        Reshaping();
        Subtypes();
        OtherCollections();
        Facets();
    }

    private void Reshaping()
    {
        Run(
            t => t.AggregateAsync(
                Pipeline<Order>().Sort(By.Ascending(o => o.When).Descending(o => o.No)).Skip(1).Limit(6)),
            s => s.Orders.OrderBy(o => o.When).ThenByDescending(o => o.No).Skip(1).Take(6),
            isOrdered: true);
        Run(
            t => t.AggregateAsync(Pipeline<Order>().Project(o => new { When = o.At }).Sort("{ When: -1 }")),
            s => s.Orders.Select(o => new { When = o.At }).OrderByDescending(x => x.When),
            isOrdered: true);
        Run(
            t => t.AggregateAsync(Pipeline<Order>().Project(o => new { o.Id, o.Title, o.Ship })
                .Match(x => x.Id.StartsWith("ab") && x.Title != "Anvil").Project(x => new { x.Ship, x.Title })),
            s => s.Orders.Where(o => o.No == 4 || o.No == 8).Select(o => new { o.Ship, o.Title }));
        Run(
            t =>
                t.AggregateAsync(Pipeline<Order>().Group(o => o.Serial, g => new { g.Key, Sum = g.Sum(o => o.Total) })),
            s => s.Orders.GroupBy(o => o.Serial).Select(g => new { g.Key, Sum = g.Sum(o => o.Total) }));
        Run(
            t => t.AggregateAsync(Pipeline<Order>().Sort(By.Ascending(o => o.No))
                .Group(o => o.Kind, g => new { g.Key, First = g.First(), Most = g.Max(o => o.At) })),
            s => s.Orders.GroupBy(o => o.Kind).Select(g => new { g.Key, First = g.First(), Most = g.Max(o => o.At) }));
        Run(
            t => t.AggregateAsync(Pipeline<Order>().Unwind<Order, Order, OrderWithLine>(o => o.Lines)
                .Match(x => x.Lines.Quantity > 9).Project(x => new { x.Id, x.Lines })),
            s => from o in s.Orders from line in o.Lines where line.Quantity > 9 select new { o.Id, Lines = line });
        Run(
            t => t.AggregateAsync(Pipeline<Order>().Match(o => o.Ship != null).ReplaceRoot(o => o.Ship)),
            s => s.Orders.Where(o => o.Ship != null).Select(o => o.Ship));
        Run(
            async t => (await t.AggregateAsync(Pipeline<Order>().Match(o => o.Rush).Count()))[0].Count,
            s => s.Orders.LongCount(o => o.Rush));
        Run(
            async t =>
                (await t.AggregateAsync(Pipeline<Order>().SortByCount(o => o.Kind))).Select(x => (x.Id, x.Count)),
            s => s.Orders.AsEnumerable().GroupBy(o => o.Kind).Select(g => (g.Key, g.LongCount())));
        Run(
            async t => (await t.AggregateAsync(Pipeline<Order>().Bucket(o => o.No, [0, 5, 20]))).Select(x => x.Count),
            s => s.Orders.GroupBy(o => o.No < 5).Select(g => g.LongCount()));
        Run(
            t => t.AggregateAsync(
                Pipeline<Order>().Bucket(o => o.No, [0, 5, 20], g => new { Sum = g.Sum(o => o.Total) })),
            s => s.Orders.GroupBy(o => o.No < 5).Select(g => new { Sum = g.Sum(o => o.Total) }));
        Run(
            async t =>
                (await t.AggregateAsync(Pipeline<Order>().BucketAuto(o => o.No, 2))).Select(x => (x.Min, x.Count)),
            s => new[] { (1, 6L), (7, 6L) });
        Run(
            async t => (await t.AggregateAsync(Pipeline<Order>().SetWindowFields(
                    o => o.Kind,
                    By.Ascending(o => o.No),
                    all => new { Running = all.Sum(o => o.No, DocumentsWindow.Create(DocumentsWindow.Unbounded, 0)) })))
                .Select(row => row["Running"].AsInt32),
            s => s.Orders.Select(o => s.Orders.Where(it => it.Kind == o.Kind && it.No <= o.No).Sum(it => it.No)));
        Run(
            t =>
                t.AsQueryable<Order>().AppendStage(PipelineStageDefinitionBuilder.Match<Order>(o => o.Id.EndsWith("4")))
                .Select(o => new { o.Id, o.Ship }).ToListAsync(),
            s => s.Orders.Where(o => o.No == 4).Select(o => new { o.Id, o.Ship }));
    }

    private void Subtypes()
    {
        Run(t => t.AggregateAsync(Pipeline<Pet>().OfType<Pet, Pet, Dog>()), s => s.Dogs);
        Run(
            t => t.AggregateAsync(Pipeline<Pet>().OfType<Pet, Pet, Dog>().Match(d => d.BarkVolume < 6)
                .Sort(Builders<Dog>.Sort.Descending(d => d.Walked)).Project(d => new { d.Id, d.BarkVolume })),
            s => s.Dogs.Where(d => d.BarkVolume < 6).OrderByDescending(d => d.Walked)
                .Select(d => new { d.Id, d.BarkVolume }),
            isOrdered: true);
        Run(
            t => t.AggregateAsync(Pipeline<Pet>().Match(p => p is Cat).Group(p => ((Cat)p).Mood, g => g.Key)),
            s => s.Pets.OfType<Cat>().Select(c => c.Mood).Distinct());
    }

    private void OtherCollections()
    {
        Run(
            t => t.AggregateAsync(Pipeline<Order>().Lookup<Order, Order, Customer, OrderWithCustomers>(
                t.AsCollection<Customer>(), o => o.CustomerId, c => c.Id, x => x.Customers)),
            s => s.Orders.Select(o => new OrderWithCustomers
            {
                Id = o.Id,
                No = o.No,
                Customers = s.Customers.Where(c => c.Id == o.CustomerId).ToList(),
            }));
        Run(
            t => t.AggregateAsync(Pipeline<Order>()
                .Lookup<Order, Order, Customer, OrderWithCustomers>(
                    t.AsCollection<Customer>(), o => o.CustomerId, c => c.Id, x => x.Customers)
                .Match(x => x.Customers.Any(c => c.Id == CustomerId(2)))
                .Project(x => new { x.Id, First = x.Customers[0] })),
            s => s.Orders.Where(o => o.CustomerId == CustomerId(2))
                .Select(o => new { o.Id, First = s.Customers.Single(c => c.Id == o.CustomerId) }));
        Run(
            t => t.AggregateAsync(Pipeline<Customer>()
                .GraphLookup<Customer,
                Customer, Customer, string?, string, string?, List<Customer>, CustomerWithMentors>(
                    t.AsCollection<Customer>(), c => c.MentorName, c => c.Name, c => c.MentorName, x => x.Mentors)
                .Project(x => x.Mentors.Count)),
            s => Enumerable.Range(0, s.Customers.Count()));
        Run(
            t => t.AggregateAsync(Pipeline<Order>()
                .Lookup<Order, Order, Customer, Customer, List<Customer>, OrderWithCustomers>(
                    t.AsCollection<Customer>(),
                    let: null,
                    Pipeline<Customer>().Match(c => c.Id.Substring(0, 2) == "65"),
                    new ExpressionFieldDefinition<OrderWithCustomers, List<Customer>>(x => x.Customers))
                .Project(x => x.Customers.Count)),
            s => s.Orders.Select(o => s.Customers.Count(c => c.Id.StartsWith("65"))));
        Run(t => t.AggregateAsync(Pipeline<Dog>().UnionWith(t.AsCollection<Dog>())), s => s.Dogs.Concat(s.Dogs));
        Run(
            t => t.AggregateAsync(Pipeline<Pet>().UnionWith(
                t.AsCollection<Pet>(), Pipeline<Pet>().Match(p => ((Cat)p).Mood == Kind.Paid))),
            s => s.Pets.Concat(s.Pets.Where(p => p.Name == "tom")));
    }

    private void Facets()
    {
        // Without a serializer of its own, a facet makes the driver register its rows while the stage is built.
        Run(
            async t =>
            {
                var rush = Pipeline<Order>().Match(o => o.Rush && o.Id.Length == 24)
                    .As<Order, Order, Order>(t.AsCollection<Order>().DocumentSerializer);
                var kinds = Pipeline<Order>().Group(o => o.Kind, g => new Tuple<Kind, int>(g.Key, g.Count()));
                var facets = Pipeline<Order>().Facet(
                    AggregateFacet.Create("Rush", rush),
                    AggregateFacet.Create("Kinds", kinds),
                    AggregateFacet.Create("All", Pipeline<Order>().Count()));
                var all = (await t.AggregateAsync(facets))[0].Facets;
                return all[0].Output<Order>().Concat<object>(all[1].Output<Tuple<Kind, int>>())
                    .Append(all[2].Output<AggregateCountResult>()[0].Count);
            },
            s => s.Orders.Where(o => o.Rush && o.Id.Length == 24).AsEnumerable()
                .Concat<object>(s.Orders.GroupBy(o => o.Kind).Select(g => Tuple.Create(g.Key, g.Count())))
                .Append(s.Orders.LongCount()));
    }
}

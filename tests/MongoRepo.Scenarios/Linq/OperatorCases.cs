using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class OperatorCases : CaseTable
{
    public OperatorCases()
    {
        Order();
        Results();
        Projections();
        Groups();
        Subtypes();
    }

    private void Order()
    {
        Ordered(s => s.Orders.OrderByDescending(o => o.No).Skip(2).Take(3));
        Ordered(s => s.Orders.OrderBy(o => o.Rush).ThenByDescending(o => o.At).Select(o => o.No));
        Ordered(s => s.Orders.OrderBy(o => o.When).ThenByDescending(o => o.No).Select(o => o.No));
        Ordered(s => s.Orders.OrderBy(o => o.Lines.Count).ThenBy(o => -o.No).Select(o => o.No));
        Ordered(s => s.Orders.OrderBy(o => o.Rank).ThenBy(o => o.No).Select(o => o.No));
        Ordered(s => s.Orders.Select(o => new { When = o.At }).OrderBy(x => x.When));
        Ordered(s => s.Orders.Select(o => new { When = o.No, o.Serial }).OrderByDescending(x => x.When));
        Ordered(s => s.Orders.Select(o => new { At = o.When, o.No }).OrderBy(x => x.At).ThenByDescending(x => x.No));
        Ordered(s =>
            s.Orders.Select(o => new { o, o.No }).OrderBy(x => x.o.When).ThenByDescending(x => x.No).Select(x => x.No));
        Ordered(s => s.Pets.OfType<Dog>().OrderBy(d => d.Walked).ThenBy(d => d.No).Select(d => d.Name));
        Ordered(s => s.Pets.Where(p => p is Dog).OrderBy(p => ((Dog)p).BarkVolume));
        Ordered(s =>
            s.Orders.GroupBy(o => o.No % 4).Select(g => new { g.Key, When = g.Max(o => o.At) }).OrderBy(x => x.When));
    }

    private void Results()
    {
        Query(s => s.Orders.Count(o => o.Id.StartsWith("ab")));
        Query(s => s.Orders.LongCount());
        Query(s => s.Orders.Any(o => o.Id == o.RootId));
        Query(s => s.Orders.All(o => o.Id.Length > 5));
        Query(s => s.Orders.Sum(o => o.Total));
        Query(s => s.Orders.Average(o => o.Weight));
        Query(s => s.Orders.Sum(o => o.Rank));
        Query(s => s.Orders.Max(o => o.At));
        Query(s => s.Orders.Min(o => o.At.AddDays(1)));
        Query(s => s.Orders.Min(o => o.Closed));
        Query(s => s.Orders.Select(o => o.Rank).Min());
        Query(s => s.Orders.Where(o => o.Rank == null).Min(o => o.Rank));
        Query(s => s.Orders.Min(o => (int?)o.No));
        Query(s => s.Orders.Min(o => o.Title));
        Query(s => s.Orders.Max(o => o.Closed));
        Query(s => s.Orders.Max(o => o.Rank + o.No));
        Query(s => s.Orders.Max(o => (DateTimeOffset?)o.When));
        Query(s => s.Orders.Where(o => o.No < 0).Max(o => (decimal?)o.Total));
        Query(s => s.Orders.GroupBy(o => o.Rush).Max(g => (int?)g.Count()));
        Query(s => s.Orders.Select(o => o.No).Max());
        Query(s => s.Orders.Select(o => o.Serial).Contains(Serial(2)));
        Query(s => s.Orders.Select(o => o.Id).Contains(OrderId(2)));
        Query(s => s.Orders.OrderBy(o => o.No).First(o => o.Rush && o.No > 1));
        Query(s => s.Orders.FirstOrDefault(o => o.No == 99));
        Query(s => s.Orders.Single(o => o.Id == OrderId(4)));
        Query(s => s.Orders.OrderBy(o => o.No).Last());
        Query(s => s.Orders.OrderBy(o => o.No).ElementAt(3));
        Query(s => s.Orders.Select(o => new { o.Serial, o.No }).Single(x => x.No == 2));
    }

    private void Projections()
    {
        Query(s => s.Orders.Select(o => o.Kind).Distinct());
        Query(s => s.Orders.Select(o => new { o.Serial, o.Rush }).Distinct());
        Query(s => s.Orders.Select(o => o.Id).Where(id => id.StartsWith("ab")));
        Query(s => s.Orders.Select(o => o.Id).Where(id => id == OrderId(2)));
        Query(s => s.Orders.Select(o => new { o.Id, o.RootId }).Where(x => x.Id == x.RootId));
        Query(s =>
            s.Orders.Select(o => new { Key = o.Id, o.Ship }).Where(x => x.Key.EndsWith("4")).Select(x => x.Ship));
        Query(s => s.Orders.Select(o => new { Id = o.RootId }).Where(x => x.Id == OrderId(2)));
        Query(s =>
            s.Orders.Select(o => new { o.Serial, o.Kind }).Where(x => x.Serial != Serial(1) && x.Kind == Kind.Paid));
        Query(s => s.Orders.Select(o => new { Later = o.At.AddDays(2), o.Closed }).Where(x => x.Later > x.Closed));
        Query(s => s.Orders.Select(o => new OrderView(o.Id, o.Serial, o.Ship))
            .Where(x => x.Ship != null && x.Ship.PostCode > 50));
        Query(s => from o in s.Orders let first = o.Lines[0] where first.Kind == Kind.Paid select new { o.Id, first });
        Query(s => s.Orders.SelectMany(o => o.Lines));
        Query(s => s.Orders.SelectMany(o => o.Lines).Where(line => line.Quantity > 9).Select(line => line.Lot));
        Query(s => s.Orders.SelectMany(o => o.Batches).Where(id => id.StartsWith("ab")));
        Query(s => from o in s.Orders from line in o.Lines where line.Kind == o.Kind select new { o.Id, line });
        Query(s => from o in s.Orders from tag in o.Tags select o.Id + tag);
    }

    private void Groups()
    {
        Query(s => s.Orders.GroupBy(o => o.Kind).Select(g => new { g.Key, Count = g.Count() }));
        Query(s => s.Orders.GroupBy(o => o.Serial).Select(g => new { g.Key, Sum = g.Sum(o => o.Total) }));
        Query(s => s.Orders.GroupBy(o => o.Serial, (key, all) => new { key, Mean = all.Average(o => o.Total) }));
        Query(s =>
            s.Orders.GroupBy(o => new { o.Serial, o.Rush }).Select(g => new { g.Key.Serial, Most = g.Max(o => o.At) }));
        Query(s =>
            s.Orders.GroupBy(o => o.Batch).Select(g => new { Name = "#" + g.Key, Count = g.Count(o => o.Rush) }));
        Query(s => s.Orders.GroupBy(o => o.Id).Where(g => g.Key.StartsWith("65")).Select(g => g.Key));
        Query(s => s.Orders.GroupBy(o => o.At.Date).Select(g => g.Key));
        Query(s => s.Orders.GroupBy(o => o.Kind).Where(g => g.Sum(o => o.No) > 22).Select(g => g.Key));
        Query(s => s.Orders.OrderBy(o => o.No).GroupBy(o => o.Kind));
        Query(s => s.Orders.OrderBy(o => o.No).GroupBy(o => o.Kind, o => o.Serial));
        Query(s => s.Orders.OrderBy(o => o.No).GroupBy(o => o.Kind).Select(g => g.First()));
        Query(s => s.Orders.OrderBy(o => o.No).GroupBy(o => o.Kind).Select(g => new { g.Key, Last = g.Last() }));
        Query(s => s.Orders.OrderBy(o => o.No).GroupBy(o => o.Kind)
            .Select(g => new { g.First().Ship, Ids = g.Select(o => o.Id) }));
        Query(s =>
            s.Orders.SelectMany(o => o.Lines).GroupBy(line => line.Lot).Select(g => new { g.Key, N = g.Count() }));
    }

    private void Subtypes()
    {
        Query(s => s.Pets.OfType<Dog>());
        Query(s => s.Pets.OfType<Dog>().OfType<Puppy>());
        Query(s => s.Pets.OfType<Dog>().Where(d => d.BarkVolume > 4 && d.Id.EndsWith("c9")));
        Query(s => s.Pets.OfType<Cat>().Select(c => new { c.Id, c.Mood }));
        Query(s => s.Pets.OfType<Pet>());
        Query(s => s.Pets.Where(p => p is Dog).Select(p => (Dog)p));
        Query(s => s.Pets.Where(p => p is Dog).Select(p => (Dog)p).Where(d => d.BarkVolume < 6));
        Query(s => s.Pets.Where(p => p is Cat).Cast<Cat>().Select(c => c.Mood));
        Query(s => s.Dogs.Select(d => (Pet)d));
        Query(s => s.Dogs.OfType<Puppy>());
        Query(s => s.Orders.Select(o => o.Pay).OfType<Card>().Where(card => card.Brand == "visa"));
        Query(s => s.Orders.SelectMany(o => o.Refunds).OfType<Card>().Select(card => card.State));
        Query(s => s.Orders.SelectMany(o => o.Refunds.OfType<Card>()).Where(card => card.State != Kind.Open));
        Query(s => s.Pets.OfType<Cat>().GroupBy(c => c.Mood).Select(g => new { g.Key, N = g.Count() }));
    }
}

using MongoDB.Driver.Linq;
using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class JoinCases : CaseTable
{
    public JoinCases()
    {
        Joins();
        OuterJoins();
        Unions();
        Lookups();
    }

    private void Joins()
    {
        Query(s => from o in s.Orders join d in s.Depots on o.No equals d.No select new { o.Title, d });
        Query(s => from o in s.Orders join d in s.Depots on o.No equals d.No select d);
        Query(s => from o in s.Orders join d in s.Depots on o.Serial equals d.Id select new { o, d.Site });
        Query(s =>
            from o in s.Orders join d in s.Depots on o.No equals d.No where d.Capacity > 200 select d.Site.PostCode);
        Query(s => from o in s.Orders join d in s.Depots on o.No + 1 equals d.No select new OrderCard { Depot = d });
        Query(s => from o in s.Orders join c in s.Customers on o.CustomerId equals c.Id select new { o.No, c.Name });
        Query(s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId select new { c, o.No });
        Query(s =>
            from o in s.Orders join root in s.Orders on o.RootId equals root.Id select new { o.Id, Root = root.Id });
        Query(s => from o in s.Orders join other in s.Orders on o.Batch equals other.Id select o.No + other.No);
        Query(s => from o in s.Orders join other in s.Orders on o.RootId equals other.Batch select o.No - other.No);
        Query(s => from o in s.Orders join other in s.Orders on o.Rank equals other.Rank select o.No * 100 + other.No);
        Query(s => from o in s.Orders join other in s.Orders on o.When equals other.Due select o.No * 100 + other.No);
        Query(s =>
            from o in s.Orders join c in s.Customers on o.Kind equals c.Standing where c.Id == o.CustomerId select c);
        Query(s => from o in s.Orders join d in s.Dogs on o.No equals d.No select new { o.No, d });
        Query(s => from o in s.Orders join c in s.Pets.OfType<Cat>() on o.No equals c.No select c.Mood);
        Query(s => from d in s.Dogs join p in s.Pets on d.No equals p.No select new { d.Name, p });
        Query(s => s.Orders.Join(s.Depots.Where(d => d.Capacity > 100), o => o.No, d => d.No, (o, d) => d.Capacity));
        Query(s => s.Orders.Select(o => o.No).Join(s.Depots, no => no, d => d.No, (no, d) => new { no, d.Id }));
        Query(s =>
            from o in s.Orders
            join c in s.Customers on o.CustomerId equals c.Id
            join d in s.Depots on o.No equals d.No
            where c.Id.StartsWith("65") || c.Standing == Kind.Paid
            select new { o.Id, c, d.Capacity });
        Query(s =>
            from o in s.Orders
            join c in s.Customers on o.CustomerId equals c.Id
            group o by c.Name into orders
            select new { orders.Key, Sum = orders.Sum(o => o.Total) });
        Ordered(s =>
            from d in s.Depots
            join o in s.Orders on d.No equals o.No
            orderby o.When, d.Capacity descending
            select d.Capacity);
    }

    private void OuterJoins()
    {
        Query(s => Queryable.LeftJoin(s.Orders, s.Customers, o => o.CustomerId, c => c.Id, (o, c) => new { o.No, c }));
        Query(s => Queryable.LeftJoin(s.Orders, s.Depots, o => o.No, d => d.No, (o, d) => d == null ? -1 : d.Capacity));
        Query(s => Queryable.LeftJoin(s.Orders, s.Dogs, o => o.No, d => d.No, (o, d) => new { o.No, d })
            .Where(x => x.d == null));
        Query(s => s.Orders.GroupJoin(s.Customers, o => o.CustomerId, c => c.Id, (o, all) => new { o.No, all }));
        Query(s =>
            s.Customers.GroupJoin(s.Orders, c => c.Id, o => o.CustomerId, (c, all) => new { c, N = all.Count() }));
        Query(s => s.Orders.GroupJoin(s.Dogs, o => o.No, d => d.No, (o, all) => all.Sum(d => d.BarkVolume)));
        Query(s =>
            from o in s.Orders
            join d in s.Depots on o.No equals d.No into depots
            from d in depots.DefaultIfEmpty()
            select new { o.No, d });
    }

    private void Unions()
    {
        Query(s => s.Dogs.Concat(s.Dogs));
        Query(s => s.Depots.Concat(s.Orders.Join(s.Depots, o => o.No, d => d.No, (o, d) => d)));
        Query(s => s.Orders.Join(s.Depots, o => o.No, d => d.No, (o, d) => d).Union(s.Depots));
        Query(s => s.Pets.Concat(s.Dogs));
        Query(s => s.Dogs.Concat<Pet>(s.Pets.OfType<Cat>()));
        Query(s => s.Dogs.Where(d => d.BarkVolume > 4).Concat(s.Dogs.Where(d => d.Id == Hex(203))).Select(d => d.Name));
        Query(s => s.Orders.Select(o => o.No).Union(s.Dogs.Select(d => d.BarkVolume + 10)));
        Query(s => s.Orders.Select(o => o.RootId).Union(s.Orders.Select(o => o.Id)));
        Query(s => s.Orders.Select(o => o.Id).Concat(s.Customers.Select(c => c.Id)).Where(id => id.StartsWith("ab")));
        Query(s => s.Orders.Select(o => new { Id = o.RootId }).Union(s.Orders.Select(o => new { o.Id })));
        Query(s => s.Orders.Select(o => new { Key = o.Serial }).Union(s.Depots.Select(d => new { Key = d.Id })));
        Query(s => s.Orders.Select(o => o.Ship).Concat(s.Depots.Select(d => d.Site)));
    }

    private void Lookups()
    {
        Run(
            t => MongoQueryable.LeftJoin(
                t.AsQueryable<Order>(), t.AsQueryable<Depot>(), o => o.No, d => d.No, (o, d) => d).ToListAsync(),
            s => s.Orders.Select(o => s.Depots.SingleOrDefault(d => d.No == o.No)));
        Run(
            t => t.AsQueryable<Order>().Lookup(t.AsCollection<Customer>(), o => o.CustomerId, c => c.Id)
                .Select(x => new { x.Local.No, x.Results }).ToListAsync(),
            s => s.Orders.Select(o => new { o.No, Results = s.Customers.Where(c => c.Id == o.CustomerId).ToArray() }));
        Run(
            t => t.AsQueryable<Customer>().Lookup(t.AsCollection<Order>(), c => c.Id, o => o.CustomerId)
                .Select(x => x.Results.Sum(o => o.No)).ToListAsync(),
            s => s.Customers.Select(c => s.Orders.Where(o => c.Id == o.CustomerId).Sum(o => o.No)));
        Run(
            t => t.AsQueryable<Order>().Lookup(t.AsCollection<Dog>(), o => o.No, d => d.No)
                .SelectMany(x => x.Results).ToListAsync(),
            s => s.Dogs);
        Run(
            t => t.AsQueryable<Order>()
                .Lookup(t.AsCollection<Customer>(), (o, all) =>
                    all.Where(c => c.Id == o.CustomerId).Select(c => c.Name))
                .SelectMany(x => x.Results).ToListAsync(),
            s => s.Orders.Join(s.Customers, o => o.CustomerId, c => c.Id, (o, c) => c.Name));
        Run(
            t => t.AsQueryable<Order>().Lookup(
                    t.AsCollection<Customer>(),
                    o => o.CustomerId,
                    c => c.Id,
                    (o, all) => all.Where(c => c.Standing != o.Kind).Select(c => new { c, o.No }))
                .SelectMany(x => x.Results).ToListAsync(),
            s => from o in s.Orders
                 join c in s.Customers on o.CustomerId equals c.Id
                 where c.Standing != o.Kind
                 select new { c, o.No });
        Run(
            t => t.AsQueryable<Order>().Join(t.AsCollection<Depot>(), o => o.No, d => d.No, (o, d) => d).ToListAsync(),
            s => s.Depots);
    }
}

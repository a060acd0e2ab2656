using MongoDB.Driver;
using MongoDB.Driver.Linq;
using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class BuilderCases : CaseTable
{
    private static readonly FilterDefinitionBuilder<Order> Orders = Builders<Order>.Filter;
    private static readonly FilterDefinitionBuilder<Pet> Pets = Builders<Pet>.Filter;

    public BuilderCases()
    {
        Members();
        Ids();
        Subtypes();
    }

    private void Members()
    {
        Filter(Orders.Eq(o => o.Kind, Kind.Paid), o => o.Kind == Kind.Paid);
        Filter(Orders.Eq("Kind", Kind.Paid), o => o.Kind == Kind.Paid);
        Filter(Orders.Ne(o => o.Serial, Serial(1)), o => o.Serial != Serial(1));
        Filter(Orders.In(o => o.Kind, [Kind.Open]), o => o.Kind == Kind.Open);
        Filter(Orders.Gt(o => o.No, 3) & Orders.Lte(o => o.No, 5), o => o.No is 4 or 5);
        Filter(Orders.Lt(o => o.At, new DateTime(2024, 3, 18, 10, 30, 0)), o => o.At < Start.AddDays(17));
        Filter(Orders.Gte(o => o.When, At(3, 2)), o => o.When >= At(3, 2));
        Filter(Orders.Mod(o => o.No, 4, 1) | Orders.BitsAllSet(o => o.No, 8), o => o.No % 4 == 1 || o.No >= 8);
        Filter(Orders.Type(o => o.Rank, BsonType.Null), o => o.Rank is null);
        Filter(Orders.Exists(o => o.Ship!.PostCode), o => o.Ship is not null);
        Filter(Orders.Regex(o => o.Title, "^[a-f]"), o => o.Title is "bolt cutter" or "file");
        Filter(Orders.AnyEq(o => o.Tags, "big"), o => o.Tags.Contains("big"));
        Filter(Orders.All(o => o.Tags, ["big", "new"]), o => o.Tags.Contains("big") && o.Tags.Contains("new"));
        Filter(Orders.Size(o => o.Lines, 2), o => o.Lines.Count == 2);
        Filter(Orders.ElemMatch(o => o.Lines, line => line.Quantity > 20), o =>
            o.Lines.Exists(line => line.Quantity > 20));
        Filter(!Orders.Where(o => o.Id == o.RootId), o => o.Id != o.RootId);
        Filter(Orders.Eq(o => o.ByKind[Kind.Open], 2), o => o.ByKind[Kind.Open] == 2);
        Filter(Orders.Exists(o => o.ByUser[Serial(2)]), o => o.ByUser.ContainsKey(Serial(2)));
        Filter(Orders.Where(o => Orders.Eq(it => it.Id, OrderId(2)).Inject() || o.No == 1), o => o.No < 3);
        Filter(Orders.Where(o => Mql.Field<Line, int>(o.Lines[0], "qty", null) == 4), o => o.No == 4);
    }

    private void Ids()
    {
        Filter(Orders.Eq(o => o.Id, OrderId(2)), o => o.No == 2);
        Filter(Orders.Nin(o => o.Id, [OrderId(2), OrderId(3)]), o => o.No is not (2 or 3));
        Filter(Orders.Gt(o => o.Id, "7") & Orders.Lt(o => o.Id, "ord-05"), o => o.No is 1 or 3 or 4 or 8 or 12);
        Filter(Orders.Regex(o => o.Id, "^ab"), o => o.No % 4 == 0);
        Filter(Orders.Regex("Id", "[46]$"), o => o.No is 4 or 6);
        Filter(Orders.Not(Orders.Regex(o => o.Id, "0[12]$")), o => o.No > 2);
        Filter(Orders.Eq(o => o.Batch, "no-hex") | Orders.Eq(o => o.Batch, Hex(2)), o => o.Batch == Hex(2));
        Filter(Orders.StringIn(o => o.Id, OrderId(1), new BsonRegularExpression("a$")), o => o.No is 1 or 10);
        Filter(Orders.Regex(o => o.Batch, "4$"), o => o.Batch == Hex(4));
        Filter(Orders.AnyIn(o => o.Batches, ["no-hex", Hex(2)]), o => o.Batches.Contains(Hex(2)));
    }

    private void Subtypes()
    {
        Filter(Pets.Where(p => p is Cat) & Pets.Ne(p => ((Cat)p).Mood, Kind.Paid), p =>
            p is Cat { Mood: not Kind.Paid });
        Filter(Pets.Gt(p => (p as Dog)!.BarkVolume, 4), p => p is Dog { BarkVolume: > 4 });
        Filter(Pets.OfType<Dog>(), p => p is Dog);
        Filter(Pets.OfType<Cat>(c => c.Mood == Kind.Paid), p => p is Cat { Mood: Kind.Paid });
        Filter(Pets.OfType<Dog>(d => d.Id == Hex(203)), p => p is Puppy);
        Filter(Pets.OfType<Dog>(d => ((Puppy)d).Weeks == 9), p => p is Puppy);
        Filter(Orders.OfType<Payment, Card>(o => o.Pay), o => o.Pay is Card);
        Filter(Orders.OfType<Payment, Card>(o => o.Pay, c => c.Brand == "visa"), o => o.Pay is Card { Brand: "visa" });
        Filter(Orders.Eq(o => ((Card)o.Pay).State, Kind.Paid), o => o.Pay is Card { State: Kind.Paid });
        Filter(
            Orders.ElemMatch(o => o.Refunds, refund => ((Card)refund).State == Kind.Shipped),
            o => o.Refunds.Exists(refund => refund is Card { State: Kind.Shipped }));
    }
}

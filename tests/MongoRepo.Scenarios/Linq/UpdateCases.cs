using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using MongoDB.Driver;
using MongoDB.Driver.Linq;
using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class UpdateCases : CaseTable
{
    private static readonly UpdateDefinitionBuilder<Order> Change = Builders<Order>.Update;

    public UpdateCases()
    {
        Operators();
        Pipelines();
    }

    private void Operators()
    {
        Update(Change.Set(o => o.Kind, Kind.Open).Inc(o => o.No, 2), o => (o.Kind, o.No) = (Kind.Open, o.No + 2));
        Update(Change.Set(o => o.Serial, Serial(9)), o => o.Serial = Serial(9));
        Update(Change.Set(o => o.At, new DateTime(2024, 3, 1, 10, 0, 0)), o => o.At = Start);
        Update(Change.Mul(o => o.Total, 2m).Max(o => o.Weight, 99), o => (o.Total, o.Weight) = (o.Total * 2, 99));
        Update(Change.Unset(o => o.Ship), o => o.Ship = null);
        Update(Change.Set(o => (o.Pay as Card)!.Brand, "jcb"), o => ((Card)o.Pay).Brand = "jcb");
        Update(Change.Set(o => ((Card)o.Pay).State, Kind.Paid), o => ((Card)o.Pay).State = Kind.Paid);
        Update(Change.Set(o => (Card)o.Pay, new Card { Brand = "jcb" }), o => o.Pay = new Card { Brand = "jcb" });
        Update(Change.Set(o => ((Card)o.Refunds[0]).State, Kind.Open), o => ((Card)o.Refunds[0]).State = Kind.Open);
        Update(Change.Inc(o => o.Refunds.AllElements().Amount, 1), o => o.Refunds.ForEach(refund => refund.Amount++));
        Update(Change.Push(o => o.Refunds, new Cash { Till = "t" }), o => o.Refunds.Add(new Cash { Till = "t" }));
        Update(Change.AddToSet(o => o.Batches, Hex(9)), o => o.Batches.Add(Hex(9)));
        Update(Change.PopFirst(o => o.Lines), o => o.Lines.RemoveAt(0));
        Update(Change.PullFilter(o => o.Lines, line => line.Kind != Kind.Paid), o =>
            o.Lines.RemoveAll(it => it.Kind != Kind.Paid));
        Update(Change.PullFilter(o => o.Refunds, it => ((Card)it).State == Kind.Shipped), o => o.Refunds.RemoveAt(0));
        Update(Change.Inc(o => o.ByUser[Serial(1)], 1), o => o.ByUser[Serial(1)]++);
        Update(Change.Set(o => o.ByKind[Kind.Shipped], 5), o => o.ByKind[Kind.Shipped] = 5);
        Update(Change.Unset(o => o.ByYear[2020]), o => o.ByYear.Remove(2020));
    }

    private void Pipelines()
    {
        Set(o => new Order { No = o.No + 1, Kind = Kind.Open }, o => (o.No, o.Kind) = (o.No + 1, Kind.Open));
        Set(o => new Order { At = o.At.AddDays(1) }, o => o.At = o.At.AddDays(1));
        Set(o => new Order { Closed = o.At.AddDays(1) }, o => o.Closed = o.At.AddDays(1));
        Set(o => new { At = o.Closed ?? o.At.AddDays(1) }, o => o.At = o.Closed ?? o.At.AddDays(1));
        Set(o => new Order { Tags = o.Tags.Concat(o.Related).ToList() }, o => o.Tags.AddRange(o.Related));
        Set(o => new Order { Marks = o.Marks.Take(2).ToArray() }, o => o.Marks = o.Marks[..2]);
        Set(o =>
            new Order { Lines = o.Lines.Where(line => line.Quantity < 3).ToList() }, o => o.Lines.RemoveRange(1, 2));
        Set(o => new Order { RootId = o.Id, Title = "#" + o.Batch }, o => (o.RootId, o.Title) = (o.Id, "#" + o.Batch));
        Set(o => new Order { Kind = o.Rush ? Kind.Paid : Kind.Open }, o => o.Kind = Kind.Open);
        Set(o => new Order { Title = ((Card)o.Pay).Brand }, o => o.Title = ((Card)o.Pay).Brand);
        Set(o => new Order { Ship = new() { City = o.Title, PostCode = 5 } }, o =>
            o.Ship = new() { City = o.Title, PostCode = 5 });
        Set(
            o => new Order { Lines = o.Lines.Select(it => new Line(it.Sku, 1, Kind.Paid, it.Lot)).ToList() },
            o => o.Lines = o.Lines.ConvertAll(it => it with { Quantity = 1, Kind = Kind.Paid }));
    }

    private void Set<TFields>(
        Expression<Func<Order, TFields>> fields,
        Action<Order> meaning,
        [CallerArgumentExpression(nameof(fields))] string text = "") =>
        Update(Change.Pipeline(Pipeline<Order>().Set(fields)), meaning, text);

    // The second order is paid by card, has an ObjectId, and has three lines and two refunds.
    private void Update(
        UpdateDefinition<Order> update, Action<Order> meaning, [CallerArgumentExpression(nameof(update))] string text =
            "")
    {
        Run(Apply, sources => sources.Orders.Skip(1).Take(1).AsEnumerable().Select(Changed), text: text);

        Order Changed(Order order)
        {
            meaning(order);
            return order;
        }

        async Task<IReadOnlyList<Order>> Apply(IMongoTemplate template)
        {
            var scratch = template.ForCollection("scratch");
            await scratch.DeleteManyAsync<Order>(o => true);
            await scratch.SaveAsync(Orders()[1]);
            await scratch.UpdateManyAsync<Order>(o => o.Id == OrderId(2), update);
            return await scratch.FindAsync<Order>(o => true);
        }
    }
}

using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Driver.Linq;
using MongoRepo.Scenarios.Linq;

namespace MongoRepo.IntegrationTests.Linq;

/// <summary>The manual's list of what is refused. None of it reaches the server.</summary>
public sealed class RefusalTests : DatabaseTest
{
    public sealed record Stay(
        int Id,
        [property: BsonRepresentation(BsonType.Array)] DateTimeOffset From,
        [property: BsonRepresentation(BsonType.Array)] DateTimeOffset Until);

    private IQueryable<Order> Orders => Template.AsQueryable<Order>();

    private IQueryable<Depot> Depots => Template.AsQueryable<Depot>();

    [TearDown]
    public void NothingWasSent() => Assert.That(Commands.Named("aggregate"), Is.Empty);

    [Test]
    public void Range_OnWhatIsStoredAsText_IsRefusedInEveryClause()
    {
        AssertRefused(Orders.Where(o => o.Kind > Kind.Open), "does not have the order of Kind");
        AssertRefused(Orders.Select(o => o.Kind > Kind.Open), "does not have the order of Kind");
        AssertRefused(Orders.Select(o => new { o.Kind }).Where(x => x.Kind <= Kind.Paid), "order of Kind");
        AssertRefused(Orders.Where(o => o.ByYear.Any(pair => pair.Key > 300)), "order of Int32");
    }

    [Test]
    public void NumberOfAnEnumThatIsStoredAsText_IsNeitherAddedNorOrdered()
    {
        Assert.That(() => Orders.Sum(o => (int)o.Kind), Throws.Exception.With.Message.Contains("take its Sum"));
        Assert.That(
            () => Orders.Select(o => (int)o.Kind).Sum(), Throws.Exception.With.Message.Contains("take its Sum"));
        AssertRefused(Orders.GroupBy(o => o.Rush).Select(g => g.Average(o => (int)o.Kind)), "take its Average");
        AssertRefused(Orders.OrderBy(o => (int)o.Kind), "take its OrderBy");
    }

    [Test]
    public void OffsetArray_WhereItsInstantIsNotComputed_IsRefused()
    {
        var stays = Template.AsQueryable<Stay>();

        AssertRefused(stays.Where(it => it.From < it.Until), "its local time");
        AssertRefused(stays.Select(it => new { Start = it.From }).OrderBy(it => it.Start), "its local time");
        AssertRefused(stays.GroupBy(it => it.Id).Select(g => g.Max(it => it.From)), "its local time");
    }

    [Test]
    public void Join_ThatNoLookupCanDo_IsRefused()
    {
        var elsewhere = Template.ForDatabase(OtherDatabaseName).AsQueryable<Depot>();

        AssertRefused(Orders.Join(Depots.Take(1), o => o.No, d => d.No, (o, d) => d), "only Where and OfType");
        AssertRefused(Orders.Join(Depots, o => o.No, d => d.No + 1, (o, d) => d), "inner key");
        AssertRefused(Orders.Join(Depots, o => new { o.No }, d => new { d.No }, (o, d) => d), "inner key");
        AssertRefused(Orders.Join(elsewhere, o => o.No, d => d.No, (o, d) => d), "another database");
        AssertRefused(Orders.Join(Depots, o => (int)o.Kind, d => d.No, (o, d) => d), "Store them alike");
    }

    [Test]
    public void Concat_OfStoredAndNewObjects_IsRefused() =>
        AssertRefused(Depots.Select(d => d.Site).Concat(Orders.Select(o => new Address { City = o.Title })), "'new'");

    [Test]
    public void GraphLookup_FromTextToAStringId_IsRefused()
    {
        var roots = new EmptyPipelineDefinition<Order>().GraphLookup(
            Template.AsCollection<Order>(), "rootId", "_id", "$rootId", "roots");

        Assert.That(
            () => Template.AggregateAsync(roots),
            Throws.TypeOf<NotSupportedException>().With.Message.Contains("the same [BsonRepresentation]"));
    }

    [Test]
    public void PipelineUpdate_ThatComputesASubtype_IsRefused()
    {
        var stages = new EmptyPipelineDefinition<Order>().Set(o => new Order { Pay = new Cash { Till = o.Title } });

        Assert.That(
            () => Template.UpdateManyAsync<Order>(o => true, Builders<Order>.Update.Pipeline(stages)),
            Throws.TypeOf<ExpressionNotSupportedException>().With.Message.Contains("cannot compute a subtype"));
    }

    [Test]
    public void AsCollection_AsTheSourceOfACommand_IsRefused() =>
        AssertRefused(Template.AsCollection<Order>().AsQueryable(), "only names the other side");

    [Test]
    public void MethodOfTheApplication_IsRefusedInTheWordsOfTheQuery() => AssertRefused(
        Orders.Select(o => new { o.Ship, Code = Data.Hex(o.Id.Length) }), "Hex(o.Id.Length)");

    protected override void Configure(MongoRepoOptions options) => QueryCase.UseCamel(options);

    private static void AssertRefused<T>(IQueryable<T> query, string reason) => Assert.That(
        query.ToList,
        Throws.Exception.With.Message.Contains(reason)
            .And.Matches<Exception>(it =>
                it is MappingException or NotSupportedException or ExpressionNotSupportedException));
}

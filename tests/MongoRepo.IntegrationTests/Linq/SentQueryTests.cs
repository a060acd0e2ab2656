using MongoDB.Driver.Linq;
using MongoRepo.Scenarios.Linq;

namespace MongoRepo.IntegrationTests.Linq;

/// <summary>What the right answer alone does not show: the index that is used, and the command that is sent.</summary>
public sealed class SentQueryTests : DatabaseTest
{
    public sealed record Note(int Id, float[] Scores, int? Rank, DateTimeOffset When, DateTime At);

    public sealed record Round(int Id, [property: DocumentReference] List<Customer> Stops);

    public interface INotes : IRepository<Note, int>
    {
        [Aggregation("{ $project: { When: '$At' } }", "{ $sort: { When: 1 } }", "{ $project: { _id: 1 } }")]
        Task<IReadOnlyList<int>> IdsByDateAsync();
    }

    [TestCase("ord-0", 5)]
    [TestCase("ab", 3)]
    public async Task IdStartsWith_TextOrObjectIds_ReadsOnlyTheMatches(string prefix, int matches)
    {
        await Sources.Seed(Template);

        var plan = await Template.ExplainAsync<Order>(order => order.Id.StartsWith(prefix));

        Assert.That(plan["executionStats"]["nReturned"].ToInt32(), Is.EqualTo(matches));
        Assert.That(plan["executionStats"]["totalDocsExamined"].ToInt32(), Is.EqualTo(matches));
    }

    [Test]
    public async Task Join_OnAStringId_SeeksByIt()
    {
        await Sources.Seed(Template);
        var before = await SeeksOfCustomers();

        var names = Template.AsQueryable<Order>().Where(order => order.No <= 2)
            .Join(Template.AsQueryable<Customer>(), o => o.CustomerId, c => c.Id, (o, c) => c.Name).ToList();

        Assert.That(names, Is.EquivalentTo(["name 1", "name 2"]));
        Assert.That(await SeeksOfCustomers(), Is.GreaterThan(before));

        async Task<long> SeeksOfCustomers() =>
            (await Raw("customer").Aggregate().AppendStage<BsonDocument>("{ $indexStats: {} }").SingleAsync())
            ["accesses"]["ops"].ToInt64();
    }

    [Test]
    public void ToString_OfAJoin_ShowsThePipelineThatIsSent()
    {
        var query = Template.AsQueryable<Order>()
            .Join(Template.AsQueryable<Dog>(), o => o.No, d => d.No, (o, d) => new { o.Serial, d.BarkVolume });

        _ = query.ToList();

        var sent = Sent("aggregate")["pipeline"].AsBsonArray;
        Assert.That(query.ToString(), Is.EqualTo($"{DatabaseName}.order.Aggregate([{string.Join(", ", sent)}])"));
        Assert.That(sent[^1], Bson.Is("{ $project: { Serial: '$k.Serial', BarkVolume: '$v.vol', _id: 0 } }"));
    }

    [Test]
    public void VectorSearch_InLinqAndInAPipeline_SendsTheVector()
    {
        float[] vector = [1f, 2f];
        var search = new EmptyPipelineDefinition<Note>().VectorSearch(note => note.Scores, vector, 3);

        // Only Atlas has this stage.
        Assert.That(() => Template.AggregateAsync(search), Throws.InstanceOf<MongoCommandException>());
        Assert.That(
            () => Template.AsQueryable<Note>().VectorSearch(note => note.Scores, vector, 3).ToList(),
            Throws.InstanceOf<MongoCommandException>());

        var vectors = Commands.Named("aggregate").Select(it => it.Body["pipeline"][0]["$vectorSearch"]["queryVector"]);
        Assert.That(new BsonArray(vectors), Bson.Is("[[1.0, 2.0], [1.0, 2.0]]"));
    }

    [Test]
    public async Task DeleteMany_ByAMemberOfASubtype_DeletesOnlyTheMatches()
    {
        var template = Container(QueryCase.UseCamel).GetRequiredService<IMongoTemplate>();
        await template.SaveAllAsync(Data.Pets());
        var filter = Builders<Pet>.Filter;

        await template.DeleteManyAsync(filter.Where(p => p is Cat) & filter.Ne(p => ((Cat)p).Mood, Kind.Paid));

        var left = (await AllStored("pets")).Select(pet => pet["name"].AsString);
        Assert.That(left, Is.EquivalentTo(["rex", "tom", "bit", "fish", "max"]));
    }

    [Test]
    public async Task Builder_UsedWithTwoMappings_IsNotChangedByEither()
    {
        var filter = Builders<Pet>.Filter.Eq(p => ((Cat)p).Mood, Kind.Paid);

        await Container(QueryCase.UseCamel).GetRequiredService<IMongoTemplate>().FindAsync(filter);
        await Template.FindAsync(filter);

        var sent = Commands.Named("find").Select(command => command.Body["filter"]);
        Assert.That(new BsonArray(sent), Bson.Is("[{ mood: 'Paid' }, { Mood: 1 }]"));
    }

    [Test]
    public async Task DeclaredPipeline_FieldThatAStageReplaced_IsSortedAsWhatItNowHolds()
    {
        await Template.SaveAllAsync(Enumerable.Range(1, 3).Select(id =>
            new Note(id, [], null, Data.At(id, 0), Data.Start.AddDays(-id))));

        Assert.That(await Get<INotes>().IdsByDateAsync(), Is.EqualTo([3, 2, 1]));
    }

    [Test]
    public async Task Comparison_OfAMissingFieldAsAValue_TakesItForNull()
    {
        await Store("note", "{ _id: 1 }", "{ _id: 2, Rank: 1 }");

        var rows = Template.AsQueryable<Note>().OrderBy(note => note.Id)
            .Select(note => new { IsNull = note.Rank == null, IsLow = note.Rank < note.Id });

        Assert.That(
            rows.AsEnumerable().Select(it => (it.IsNull, it.IsLow)), Is.EqualTo([(true, false), (false, true)]));
    }

    [Test]
    public async Task Filter_WithAGuardBeforeACapturedValue_DoesNotEvaluateThatValue()
    {
        await Sources.Seed(Template);
        Order? wanted = null;

        var count = await Template.AsQueryable<Order>().CountAsync(o => wanted == null
            || (o.Id == wanted.Id && o.ByUser[wanted.Serial] == 1
            && wanted.Lines.Select(it => it.Sku).Contains(o.Title)));

        Assert.That(count, Is.EqualTo(12));
    }

    [Test]
    public async Task Projection_ThatTheClientFinishes_ReadsTheMappedMembers()
    {
        var template = Container(options =>
        {
            QueryCase.UseCamel(options);
            options.ConfigureClient = it => it.TranslationOptions = new() { EnableClientSideProjections = true };
        }).GetRequiredService<IMongoTemplate>();
        await template.SaveAllAsync(Data.Orders());

        Assert.That(Rows(template.AsQueryable<Order>()), Is.EqualTo(Rows(Data.Orders().AsQueryable())));

        static List<string> Rows(IQueryable<Order> orders) => [.. orders.Where(o => o.Pay is Card).OrderBy(o => o.No)
            .Select(o => new { o.Serial, ((Card)o.Pay).Brand, Day = Data.At(o.Id.Length, 0).UtcDateTime.AddDays(1) })
            .AsEnumerable().Select(row => row.ToString()!)];
    }

    [Test]
    public async Task Filter_OnEitherOfTwoBareReferences_FindsBoth()
    {
        var customers = await Template.SaveAllAsync(Data.Customers());
        await Template.SaveAllAsync(customers.Select((customer, id) => new Round(id + 1, [customer])));

        var rounds = await Template.FindAsync<Round>(round =>
            round.Stops.Any(stop => stop.Id == customers[0].Id || stop.Id == customers[1].Id));

        Assert.That(rounds.Select(round => round.Id), Is.EquivalentTo([1, 2]));
    }

    [Test]
    public async Task OfTypeFilter_WhereEmbeddedIdsKeepTheirName_StillTestsTheEntitysId()
    {
        var template = Container(options => options.Mapping.KeepEmbeddedIdNames = true)
            .GetRequiredService<IMongoTemplate>();
        await template.SaveAllAsync(Data.Pets());

        var found = await template.FindAsync(Builders<Pet>.Filter.OfType<Dog>(dog => dog.Id == Data.Hex(203)));

        Assert.That(found.Select(pet => pet.Name), Is.EqualTo(["bit"]));
    }

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<INotes>();
}

namespace MongoRepo.IntegrationTests.Querying;

public sealed class QueryOptionTests : DatabaseTest
{
    [Document("note")]
    public record Note(int Id, int Rank);

    public sealed record Memo(int Id, int Rank) : Note(Id, Rank);

    public interface INotes : IRepository<Note>
    {
        [QueryOptions(AllowDiskUse = false, BatchSize = 2, Comment = "report")]
        Task<List<Note>> FindByRankAsync(int rank);

        [QueryOptions(Comment = "tidy")]
        Task<long> DeleteByRankAsync(int rank);

        Page<Note> FindAllBy(PageRequest page);
    }

    private static readonly PageRequest Estimated = new(0, 2) { EstimateTotal = true };

    private INotes Notes => Get<INotes>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<INotes>();

    [SetUp]
    public Task Fill() => Notes.InsertAllAsync([new(1, 0), new(2, 0), new Memo(3, 0), new Memo(4, 0), new Memo(5, 1)]);

    [Test]
    public async Task Options_OnAMethod_ReachTheServer()
    {
        Assert.That(await Notes.FindByRankAsync(0), Has.Count.EqualTo(4));
        await Notes.DeleteByRankAsync(1);

        Assert.That(
            Sent("find"),
            Bson.Is("{ find: 'note', filter: { Rank: 0 }, batchSize: 2, comment: 'report', allowDiskUse: false }"));
        Assert.That(Sent("getMore")["batchSize"].AsInt32, Is.EqualTo(2));
        Assert.That(Sent("delete")["comment"].AsString, Is.EqualTo("tidy"));
    }

    [Test]
    public async Task Options_OnTheTemplate_ReachEachKindOfCommand()
    {
        var template = Template.WithOptions(new QueryOptions { AllowDiskUse = true, BatchSize = 3, Comment = "mine" });
        UpdateDefinition<Note> raise = "{ $inc: { Rank: 1 } }";

        Assert.That(template.AsQueryable<Note>().ToList(), Has.Count.EqualTo(5));
        var query = Sent("aggregate");
        await template.CountAsync<Note>("{}");
        await template.EstimatedCountAsync<Note>();
        await template.UpdateManyAsync("{}", raise);
        await template.FindAndModifyAsync("{}", raise);
        await template.BulkWriteAsync([new DeleteOneModel<Note>("{}")]);

        string[] commands = ["aggregate", "count", "update", "findAndModify", "delete"];
        Assert.That((query["allowDiskUse"].AsBoolean, query["cursor"]["batchSize"].AsInt32), Is.EqualTo((true, 3)));
        Assert.That(
            commands.Select(Sent).Append(query).Select(sent => sent["comment"].AsString), Is.All.EqualTo("mine"));
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new QueryOptions { BatchSize = 0 });
    }

    [TestCase(0, 2, true)]
    [TestCase(2, 1, false)]
    [TestCase(7, 0, false)]
    public void EstimateTotal_OfAWholeCollection_CountsNoDocuments(int number, int rows, bool hasNext)
    {
        var page = Notes.FindAllBy(new PageRequest(number, 2) { EstimateTotal = true });

        Assert.That((page.Items.Count, page.HasNext, page.TotalCount), Is.EqualTo((rows, hasNext, 5)));
        Assert.That(Commands.Named("aggregate"), Is.Empty);
        Assert.That(Estimated.Next().EstimateTotal, Is.True);
    }

    [Test]
    public async Task EstimateTotal_WithAFilterASubclassOrATransaction_IsExact()
    {
        var filtered = await Notes.FindAllAsync(note => note.Rank == 0, Estimated);
        var memos = await Repository<Memo>().FindAllAsync(Estimated);
        var inside = await Transactions.ExecuteAsync(async token =>
        {
            await Notes.DeleteByIdAsync("1", token);
            return await Notes.FindAllAsync(Estimated, token);
        });

        Assert.That((filtered.TotalCount, memos.TotalCount, inside.TotalCount), Is.EqualTo((4, 3, 4)));
        Assert.That(Commands.Named("count"), Is.Empty);
    }
}

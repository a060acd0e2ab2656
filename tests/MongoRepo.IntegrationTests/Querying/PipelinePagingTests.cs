namespace MongoRepo.IntegrationTests.Querying;

/// <summary>Pages of rows that have tied keys, and no id of their own to break the ties.</summary>
public sealed class PipelinePagingTests : DatabaseTest
{
    public sealed record Box(int Id, int Shelf, string Label, List<string> Items);

    public sealed record Row(int Shelf, string Label);

    public interface IBoxes : IRepository<Box>
    {
        [Aggregation("{ $project: { _id: 0, Shelf: 1, Label: 1 } }")]
        Task<Page<Row>> WithoutIdsAsync(PageRequest page);

        [Aggregation("{ $unset: '_id' }", "{ $sort: { Shelf: -1 } }")]
        Task<Page<Row>> SortedWithoutIdsAsync(PageRequest page);

        [Aggregation("{ $set: { _id: '$Shelf' } }", "{ $sort: { _id: -1 } }")]
        Task<Page<Row>> WithSharedIdsAsync(PageRequest page);

        [Aggregation("{ $unwind: '$Items' }", "{ $project: { Shelf: 1, Label: '$Items' } }")]
        Task<Page<Row>> UnwoundAsync(PageRequest page);

        [Aggregation(
            "{ $group: { _id: '$Shelf', Label: { $addToSet: '$Label' } } }",
            "{ $unwind: '$Label' }",
            "{ $set: { Shelf: '$_id' } }")]
        Task<Page<Row>> RegroupedAsync(PageRequest page);

        [QueryOptions(Collation = "{ locale: 'en', strength: 2 }")]
        [Aggregation("{ $project: { _id: 0, Shelf: 1, Label: 1 } }")]
        Task<Page<Row>> CollatedAsync(PageRequest page);

        Task<Page<string>> FindItemsByOrderByShelfAsync(PageRequest page);
    }

    private static readonly Box[] All =
    [
        .. Enumerable.Range(1, 30).Select(id =>
            new Box(id, id % 2, $"box {id * 7 % 31}", [.. "zyxwvuts".Select(letter => $"{letter}{id}")])),
    ];

    private static readonly Row[] Rows = [.. All.Select(box => new Row(box.Shelf, box.Label))];

    private IBoxes Boxes => Get<IBoxes>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IBoxes>();

    [SetUp]
    public Task Fill() => Boxes.InsertAllAsync(All);

    [Test]
    public async Task Pages_OfRowsWithNoIdOfTheirOwn_GiveEachRowOnceInOrder()
    {
        var descending = Sort.ByDescending("Shelf");

        List<Row>[] results =
        [
            await Collect(Boxes.WithoutIdsAsync, descending),
            await Collect(Boxes.SortedWithoutIdsAsync, null),
            await Collect(Boxes.WithSharedIdsAsync, null),
            await Collect(Boxes.RegroupedAsync, descending),
        ];

        Assert.That(results, Is.All.EquivalentTo(Rows).And.All.Ordered.Descending.By(nameof(Row.Shelf)));
        Assert.That(await Collect(Boxes.WithoutIdsAsync, null), Is.EquivalentTo(Rows));
        Assert.That(await Collect(Boxes.RegroupedAsync, null), Is.EquivalentTo(Rows));
    }

    [Test]
    public async Task Pages_OfUnwoundRows_GiveEachRowOnce()
    {
        var unwound = All.SelectMany(box => box.Items.Select(item => new Row(box.Shelf, item))).ToList();

        Assert.That(await Collect(Boxes.UnwoundAsync, null), Is.EqualTo(unwound));
        Assert.That(
            await Collect(Boxes.UnwoundAsync, Sort.By("Shelf")), Is.EquivalentTo(unwound).And.Ordered.By("Shelf"));
        Assert.That(
            await Collect(Boxes.FindItemsByOrderByShelfAsync, null), Is.EquivalentTo(unwound.Select(row => row.Label)));
    }

    [Test]
    public async Task Pages_OfRowsThatACollationTakesForEqual_GiveEachRowOnce()
    {
        var spellings = Enumerable.Range(0, 32).Select(bits =>
            string.Concat("label".Select((letter, at) => (bits >> at) % 2 == 0 ? letter : "LABEL"[at]))).ToList();
        await Boxes.InsertAllAsync(spellings.Select((label, index) => new Box(100 + index, 0, label, [])));

        var rows = await Collect(Boxes.CollatedAsync, Sort.By("Label"));

        Assert.That(rows, Is.EquivalentTo(Rows.Concat(spellings.Select(label => new Row(0, label)))));
    }

    private static async Task<List<T>> Collect<T>(Func<PageRequest, Task<Page<T>>> read, Sort? sort)
    {
        var rows = new List<T>();
        for (var request = new PageRequest(0, 3, sort); ; request = request.Next())
        {
            var page = await read(request);
            rows.AddRange(page.Items);
            if (!page.HasNext)
            {
                return rows;
            }
        }
    }
}

using CsCheck;

namespace MongoRepo.IntegrationTests.Querying;

public sealed class PagingTests : DatabaseTest
{
    public sealed record Inner(int? Depth);

    public sealed record Entry(string Id, int Group, int Count, double? Score, string? Name, Inner? Inner, int[]? Many);

    public interface IEntries : IRepository<Entry>
    {
        Task<Page<Entry>> FindByGroupOrderByCountAsync(int group, PageRequest page);
        Task<Page<Entry>> FindTop3ByGroupAsync(int group, PageRequest page);
        Task<Slice<Entry>> ReadByGroupAsync(int group, PageRequest page);
        Task<List<Entry>> QueryByGroupAsync(int group, PageRequest page);
        Task<Window<Entry>> FindByGroupOrGroupAsync(
            int one,
            int other,
            Sort sort,
            Limit limit,
            ScrollPosition position);
        Window<Entry> FindTop2ByOrderByCount(ScrollPosition position);
    }

    private IEntries Entries => Get<IEntries>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IEntries>();

    [TestCase(0, 2, "ab", 1)]
    [TestCase(2, 2, "e", 0)]
    [TestCase(0, 9, "abcde", 0)]
    [TestCase(0, 5, "abcde", 1)]
    [TestCase(7, 2, "", 1)]
    public async Task Page_CountsOnlyWhereTheRowsDoNotGiveTheTotal(int number, int size, string ids, int counts)
    {
        await StoreTies("edcba");

        var page = await Entries.FindByGroupOrderByCountAsync(0, new PageRequest(number, size));

        Assert.That((Ids(page.Items), page.TotalCount), Is.EqualTo((ids, 5)));
        Assert.That(Commands.Named("aggregate"), Has.Count.EqualTo(counts));
        Assert.That(Sent("find")["sort"], Bson.Is("{ Count: 1, _id: 1 }"));
    }

    [Test]
    public async Task Page_WithTop_PagesWithinTheLimit()
    {
        await StoreTies("abcde");

        var pages = await Task.WhenAll(Enumerable.Range(0, 3).Select(n => Entries.FindTop3ByGroupAsync(0, new(n, 2))));

        Assert.That(pages.Select(page => (Ids(page.Items), page.TotalCount, page.HasNext)), Is.EqualTo(
            [("ab", 3L, true), ("c", 3L, false), ("", 3L, false)]));
    }

    [Test]
    public async Task SliceAndList_NeverCount()
    {
        await StoreTies("abcd");

        var first = await Entries.ReadByGroupAsync(0, new PageRequest(0, 2));
        var last = await Entries.ReadByGroupAsync(0, new PageRequest(1, 2));
        var list = await Entries.QueryByGroupAsync(0, new PageRequest(1, 3, Sort.ByDescending("Id")));

        Assert.That(
            (Ids(first.Items), first.HasNext, Ids(last.Items), last.HasNext), Is.EqualTo(("ab", true, "cd", false)));
        Assert.That(Ids(list), Is.EqualTo("a"));
        Assert.That(Commands.Names, Is.All.EqualTo("find"));
    }

    [Test]
    public async Task Scroll_RandomDataAndOrder_VisitsEachRowOnceInTheServersOrder()
    {
        var documents = Gen.Select(
            Gen.OneOf("Group: 0", "Group: 1", "Group: 2"),
            Gen.OneOf("", "Count: 0", "Count: 1", "Count: NumberLong(1)", "Count: -1.0", "Count: '7'"),
            Gen.OneOf("", "Score: null", "Score: NaN", "Score: -Infinity", "Score: 0.5", "Score: 2"),
            Gen.OneOf("", "Name: null", "Name: ''", "Name: 'a'", "Name: 'B'"),
            Gen.OneOf("", "Inner: null", "Inner: { }", "Inner: { Depth: 1 }", "Inner: { Depth: 2 }"),
            (a, b, c, d, e) => string.Join(", ", new[] { a, b, c, d, e }.Where(field => field.Length > 0)));
        await Store("entry", [.. documents.Cases(60).Select((fields, n) =>
            $"{{ _id: {(n % 2 == 0 ? $"'id{n}'" : $"ObjectId('{n:x24}')")}, {fields} }}")]);
        string[] properties = ["Count", "Score", "Name", "Inner.Depth", "Id"];
        var orders = Gen.Select(Gen.Shuffle(properties, 3), Gen.Bool.Array[3]);

        foreach (var ((keys, descending), used, size) in Gen.Select(orders, Gen.Int[0, 3], Gen.Int[1, 9]).Cases(40))
        {
            var chosen = keys.Zip(descending).Take(used).ToList();
            var sort =
                Sort.Parse(string.Join(';', chosen.Select(key => $"{key.First},{(key.Second ? "desc" : "asc")}")));
            var stored = new BsonDocument(chosen.Select(key =>
                new BsonElement(key.First == "Id" ? "_id" : key.First, key.Second ? -1 : 1)));
            var expected = await Raw("entry").Find("{ Group: { $lt: 2 } }")
                .Sort(stored.Merge(new BsonDocument("_id", 1), overwriteExistingElements: false)).ToListAsync();

            Assert.That(
                await ScrollThrough(sort, size), Is.EqualTo(expected.Select(row => $"{row["_id"]}")), $"{sort}");
        }
    }

    [Test]
    public async Task Scroll_WithAnIndex_ReadsOnlyTheRowsOfItsWindow()
    {
        await Entries.InsertAllAsync(
            Enumerable.Range(0, 2000).Select(n => new Entry(null!, 0, n / 3, 0, "", null, null)));
        await Raw("entry").Indexes.CreateOneAsync(new CreateIndexModel<BsonDocument>("{ Count: 1, _id: 1 }"));
        var middle = await Entries.FindByGroupOrGroupAsync(0, 1, Sort.By("Count"), new(1000), ScrollPosition.Start);

        Entries.FindTop2ByOrderByCount(middle.Next);

        var explained = await Database.RunCommandAsync<BsonDocument>(new BsonDocument("explain", Sent("find")));
        Assert.That(explained["executionStats"]["totalKeysExamined"].ToInt32(), Is.LessThan(20));
    }

    [Test]
    public async Task Scroll_PastTheEnd_PicksUpLaterRows()
    {
        await StoreTies("ab");
        var first = Entries.FindTop2ByOrderByCount(ScrollPosition.Start);
        var empty = Entries.FindTop2ByOrderByCount(first.Next);
        await StoreTies("c");

        Assert.That((first.HasNext, empty.Items.Count), Is.EqualTo((false, 0)));
        Assert.That(Ids(Entries.FindTop2ByOrderByCount(empty.Next).Items), Is.EqualTo("c"));
    }

    [Test]
    public async Task Scroll_OtherOrderArrayKeyOrHugeWindow_IsRefused()
    {
        await StoreTies("abc");
        var position = Entries.FindTop2ByOrderByCount(ScrollPosition.Start).Next;

        var other = await Assert.ThrowsAsync<ArgumentException>(
            () => Entries.FindByGroupOrGroupAsync(0, 1, Sort.By("Name"), new(2), position));
        var array = await Assert.ThrowsAsync<ArgumentException>(
            () => Entries.FindByGroupOrGroupAsync(0, 1, Sort.By("Many"), new(2), ScrollPosition.Start));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(
            () => Entries.FindByGroupOrGroupAsync(0, 1, Sort.Unsorted, new(100_001), ScrollPosition.Start));

        Assert.That(other.Message, Does.Contain("another order"));
        Assert.That(array.Message, Does.Contain("'Many' has many values"));
    }

    private static string Ids(IEnumerable<Entry> entries) => string.Concat(entries.Select(entry => entry.Id));

    private Task StoreTies(string ids) =>
        Store("entry", [.. ids.Select(id => $"{{ _id: '{id}', Group: 0, Count: 1 }}")]);

    private async Task<List<string>> ScrollThrough(Sort sort, int size)
    {
        var seen = new List<string>();
        var token = "";
        for (var hasNext = true; hasNext && seen.Count < 200;)
        {
            var window =
                await Entries.FindByGroupOrGroupAsync(0, 1, sort, new Limit(size), ScrollPosition.Parse(token));
            seen.AddRange(window.Items.Select(entry => entry.Id));
            (hasNext, token) = (window.HasNext, window.Next.ToString());
        }

        return seen;
    }
}

namespace MongoRepo.IntegrationTests.Querying;

/// <summary>What a method's name still says when the method has a <c>[Query]</c>.</summary>
public sealed class NamedQueryTests : DatabaseTest
{
    public sealed record Order(int Id, int Number, string Name, bool Done);

    public sealed record Label(string Name);

    public interface IOrders : IRepository<Order>
    {
        [Query(Delete = true)]
        Task<long> DeleteByDoneTrueAsync();

        [Query(Sort = "{ Number: 1 }")]
        Task<long> DeleteTop2ByNameAsync(string name);

        [Query(Sort = "{ Number: -1 }")]
        Task<List<Order>> FindByNameAsync(string name);

        [Query(Fields = "{ Number: 1 }")]
        Task<List<int>> FindByDoneFalseOrderByNumberAsync();

        [Query(Count = true)]
        Task<long> HowManyByNumberGreaterThanAsync(int number);

        [Query(Exists = true)]
        Task<bool> ExistsByNameAsync(string name);

        [Query]
        [Update("{ $set: { Name: ?name } }")]
        Task<long> RenameByDoneAsync(bool done, string name);

        [Query("{}")]
        [Update("{ $set: { Name: 'z' } }")]
        Task<long> RenameFirstAsync();

        [Query("{}", Sort = "{ Number: 1 }", Delete = true)]
        Task<long> DeleteTop2Async();

        [Query("{}", Sort = "{ Number: 1 }", Delete = true)]
        Task<List<Order>> DeleteOldestTop2ByRankAsync();

        [Query("{ Number: { $gt: ?0 } }")]
        Task<List<string>> FindDistinctNameByNumberAsync(int above);

        [Query("{}", Fields = "{ Name: 1 }")]
        Task<List<string>> FindDistinctNamesAsync();

        [Query("{}")]
        Task<List<Label>> FindDistinctLabelsAsync();

        [Query("{}", Count = true)]
        Task<long> CountDistinctNameAsync();

        [Query("{ Number: ?0 }")]
        Task<Order?> FindOrderByNumberAsync(int number);

        [Query("{ Name: ?0, Done: false }")]
        Task<List<Order>> FindOpenOrderByNameAsync(string name);

        Task<List<Order>> FindByOrderByNameAscNumberAscAsync(Sort sort);

        [Query("{}", Sort = "{ Number: 1 }")]
        Task<Page<Order>> PagedAsync(PageRequest page);

        Task<List<Order>> FindByNameIgnoreCaseInAsync(string[] names);

        Task<long> CountByNameIgnoreCaseNotInAsync(string[] names);

        Task<Page<BsonDocument>> ReadByDoneAsync(bool done, PageRequest page);

        [Query("{ Number: ?0 }", Fields = "{ Name: 1, Id: 0 }")]
        Task<BsonDocument?> RawAsync(int number);
    }

    private static readonly Order[] All =
    [
        new(1, 50, "a", true), new(2, 10, "b", false), new(3, 40, "a", false), new(4, 20, "a", true),
        new(5, 30, "c", false),
    ];

    private IOrders Orders => Get<IOrders>();

    protected override void Configure(MongoRepoOptions options)
    {
        options.Mapping.FieldNaming = FieldNaming.CamelCase;
        options.Strict = true;
    }

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IOrders>();

    [SetUp]
    public Task Fill() => Orders.InsertAllAsync(All);

    [Test]
    public async Task Delete_WithNoFilter_RemovesOnlyWhatTheNameSays()
    {
        Assert.That(await Orders.DeleteByDoneTrueAsync(), Is.EqualTo(2));

        Assert.That(await Orders.FindAllAsync(), Is.EquivalentTo(All.Where(order => !order.Done)));
    }

    [Test]
    public async Task Delete_WithOnlyASort_TakesTheNamesVerbLimitAndArguments()
    {
        await Orders.DeleteTop2ByNameAsync("a");

        var gone = All.Where(order => order.Name == "a").OrderBy(order => order.Number).Take(2);
        Assert.That(await Orders.FindAllAsync(), Is.EquivalentTo(All.Except(gone)));
    }

    [Test]
    public async Task Read_WithNoFilter_AppliesTheNamesConditions()
    {
        Assert.That(
            await Orders.FindByNameAsync("a"),
            Is.EqualTo(All.Where(order => order.Name == "a").OrderByDescending(order => order.Number)));
        Assert.That(await Orders.FindByDoneFalseOrderByNumberAsync(), Is.EqualTo([10, 30, 40]));
        Assert.That(await Orders.HowManyByNumberGreaterThanAsync(30), Is.EqualTo(2));
        Assert.That(await Orders.ExistsByNameAsync("c"), Is.True);
        Assert.That(await Orders.ExistsByNameAsync("x"), Is.False);
    }

    [Test]
    public async Task Update_WithConditionsOrFirstInItsName_ChangesOnlyThose()
    {
        Assert.That(await Orders.RenameByDoneAsync(true, "x"), Is.EqualTo(2));
        Assert.That(await Orders.RenameFirstAsync(), Is.EqualTo(1));
    }

    [Test]
    public async Task Delete_WithTopAnywhereInItsName_RemovesSoMany()
    {
        var inOrder = All.OrderBy(order => order.Number).ToList();

        Assert.That(await Orders.DeleteTop2Async(), Is.EqualTo(2));
        Assert.That(await Orders.DeleteOldestTop2ByRankAsync(), Is.EqualTo(inOrder[2..4]));

        Assert.That(await Orders.FindAllAsync(), Is.EqualTo(inOrder[4..]));
    }

    [Test]
    public async Task Distinct_WithAFilter_GivesEachValueOnce()
    {
        Assert.That(await Orders.FindDistinctNameByNumberAsync(10), Is.EqualTo(["a", "c"]));
        Assert.That(await Orders.FindDistinctNamesAsync(), Is.EqualTo(["a", "b", "c"]));
        Assert.That((await Orders.FindDistinctLabelsAsync()).Select(label => label.Name), Is.EqualTo(["a", "b", "c"]));
        Assert.That(await Orders.CountDistinctNameAsync(), Is.EqualTo(3));
    }

    [Test]
    public async Task Find_OfAnOrderBySomething_IsNoOrderBy()
    {
        Assert.That(await Orders.FindOrderByNumberAsync(40), Is.EqualTo(All[2]));
        Assert.That(await Orders.FindOpenOrderByNameAsync("a"), Is.EqualTo([All[2]]));
    }

    [Test]
    public async Task Sort_OnAKeyThatTheMethodOrdersBy_GivesItTheCallersDirection()
    {
        var page = await Orders.PagedAsync(new PageRequest(0, 3, Sort.ByDescending("Number")));

        Assert.That(page.Items, Is.EqualTo(All.OrderByDescending(order => order.Number).Take(3)));
        Assert.That(
            await Orders.FindByOrderByNameAscNumberAscAsync(Sort.ByDescending("number")),
            Is.EqualTo(All.OrderBy(order => order.Name).ThenByDescending(order => order.Number)));
    }

    [Test]
    public async Task IgnoreCase_BeforeItsKeyword_MatchesWholeValuesAsText()
    {
        Assert.That(await Orders.FindByNameIgnoreCaseInAsync(["B", "C", "."]), Is.EquivalentTo([All[1], All[4]]));
        Assert.That(await Orders.CountByNameIgnoreCaseNotInAsync(["A"]), Is.EqualTo(2));
    }

    [Test]
    public async Task BsonDocument_AsAResult_IsTheRowAsStored()
    {
        var stored = await Raw("order").Find("{ done: true }").Sort("{ _id: 1 }").ToListAsync();

        Assert.That((await Orders.ReadByDoneAsync(true, new PageRequest(0, 9))).Items, Is.EqualTo(stored));
        Assert.That(await Template.FindAsync<Order, BsonDocument>(order => order.Done), Is.EqualTo(stored));
        Assert.That(await Orders.RawAsync(30), Bson.Is("{ name: 'c' }"));
    }
}

using System.Reflection;
using System.Text.RegularExpressions;

namespace MongoRepo.IntegrationTests.Querying;

public sealed class KeywordTests : DatabaseTest
{
    public sealed record Place(string City, int Floor);

    public sealed record Row(
        int Id,
        string? Name,
        long Age,
        bool Active,
        List<string>? Tags,
        Place? Home,
        List<Place>? Visits,
        Dictionary<string, int>? Scores,
        DateTimeOffset? Seen,
        BsonValue? Any);

    private static readonly DateTimeOffset Noon = new(2024, 1, 1, 12, 0, 0, TimeSpan.Zero);

    private static IEnumerable<TestCaseData> Queries() =>
    [
        Case("Name", "1", "Ann"),
        Case("NameIs", "3", (string?)null),
        Case("NameEquals", "2", "annie"),
        Case("NameNot", "234", "Ann"),
        Case("NameIgnoreCase", "1", "ANN"),
        Case("NameIsNotIgnoreCase", "234", "ANN"),
        Case("Name", "12", new Regex("^ann", RegexOptions.IgnoreCase)),
        Case("AgeGreaterThan", "34", 20),
        Case("AgeIsGreaterThanEqual", "234", 20L),
        Case("AgeLessThan", "1", 20),
        Case("AgeLessThanEqual", "12", 20),
        Case("AgeBetween", "2", 10, 30),
        Case("AgeBetweenInclusive", "123", 10, 30),
        Case("AgeGreaterThanAndAgeLessThan", "23", 10, 40),
        Case("AgeIn", "13", new[] { 10, 30 }),
        Case("AgeIn", "", Array.Empty<long>()),
        Case("NameNotIn", "34", new List<string> { "Ann", "annie" }),
        Case("NameInIgnoreCase", "13", new List<string?> { "ann", null }),
        Case("NameNotInIgnoreCase", "234", new List<string> { "ann" }),
        Case("NameNull", "3"),
        Case("NameIsNotNull", "124"),
        Case("ActiveTrue", "13"),
        Case("ActiveIsFalse", "24"),
        Case("HomeExists", "34", false),
        Case("NameEmpty", "4"),
        Case("NameNotEmpty", "12"),
        Case("TagsIsEmpty", "4"),
        Case("TagsNotEmpty", "12"),
        Case("ScoresEmpty", "2"),
        Case("ScoresNotEmpty", "1"),
        Case("NameLike", "12", "nn"),
        Case("NameLike", "1", "*n"),
        Case("NameLike", "2", "a*n*e"),
        Case("NameLike", "", "n*"),
        Case("NameLike", "124", "*"),
        Case("NameLikeIgnoreCase", "12", "AN*"),
        Case("NameNotLike", "234", "A*"),
        Case("NameStartingWith", "2", "an"),
        Case("NameStartsWithIgnoreCase", "12", "an"),
        Case("NameEndingWith", "2", "ie"),
        Case("NameContaining", "2", "ni"),
        Case("NameNotContaining", "134", "ni"),
        Case("NameMatchesRegex", "1", "^[A-Z]"),
        Case("NameRegexIgnoreCase", "12", "^[A-Z]"),
        Case("Tags", "12", "b"),
        Case("Tags", "2", new List<string> { "b" }),
        Case("TagsIgnoreCase", "1", new List<string> { "A", "B" }),
        Case("TagsContaining", "1", "a"),
        Case("TagsContains", "12", new List<string> { "x", "b" }),
        Case("TagsNotContaining", "234", "a"),
        Case("TagsContainingIgnoreCase", "1", "A"),
        Case("HomeCity", "1", "Oslo"),
        Case("Home_City", "2", "Rome"),
        Case("Home", "1", new Place("Oslo", 1)),
        Case("HomeNot", "234", new Place("Oslo", 1)),
        Case("VisitsCity", "12", "Oslo"),
        Case("VisitsFloorBetween", "2", 2, 8),
        Case("NameOrAgeAndActiveTrue", "23", "annie", 30),
        Case("NameAndHomeCityAndAgeAllIgnoreCase", "1", "ann", "oslo", 10),
        Case("Seen", "12", Noon.ToOffset(TimeSpan.FromHours(-3))),
        Case("SeenAfter", "3", Noon),
        Case("SeenBefore", "12", Noon.AddMinutes(1).ToOffset(TimeSpan.FromHours(-9))),
        Case("SeenIn", "12", new[] { Noon }),
        Case("SeenNot", "34", Noon),
        Case("Any", "", BsonDocument.Parse("{ $ne: null }")),
        Case("AnyIn", "", new List<BsonValue> { BsonDocument.Parse("{ $ne: null }"), new BsonRegularExpression(".") }),
        Case(
            "AnyNotIn", "1234", new List<BsonValue> { new BsonRegularExpression("."), new BsonRegularExpression("x") }),
    ];

    [SetUp]
    public async Task StoreRows()
    {
        var rows = Container(options => options.Mapping.OmitNulls = true).GetRequiredService<IRepository<Row>>();
        var east = Noon.ToOffset(TimeSpan.FromHours(5));
        var west = Noon.AddHours(1).ToOffset(TimeSpan.FromHours(-8));
        await rows.InsertAllAsync(
        [
            new(1, "Ann", 10, true, ["a", "b"], new("Oslo", 1), [new("Oslo", 1), new("Bern", 9)], new() { ["a"] = 1 },
                Noon, "x"),
            new(2, "annie", 20, false, ["b"], new("Rome", 2), [new("Oslo", 5)], [], east, 5),
            new(3, null, 30, true, null, null, null, null, west, null),
            new(4, "", 40, false, [], null, [], null, null, null),
        ]);
    }

    [TestCaseSource(nameof(Queries))]
    public void FindBy_EachKeyword_GivesTheseRows(string predicate, string ids, object?[] arguments)
    {
        var types = arguments.Select(argument => argument?.GetType() ?? typeof(string));
        var type =
            EmittedInterface.Declare<Row>(new EmittedMethod($"FindBy{predicate}OrderById", typeof(Row[]), [.. types]));
        var repository = Container(add: builder => builder.AddRepository(type)).GetRequiredService(type);

        var rows =
            (Row[])type.GetMethods()[0].Invoke(repository, BindingFlags.DoNotWrapExceptions, null, arguments, null)!;

        Assert.That(string.Concat(rows.Select(row => row.Id)), Is.EqualTo(ids));
    }

    [Test]
    public async Task DateTimeOffset_InLambdasLinqAndSorts_GoesByItsInstant()
    {
        var rows = Repository<Row>();
        var elsewhere = Noon.ToOffset(TimeSpan.FromHours(9));

        Assert.That(await rows.CountAsync(row => row.Seen == elsewhere), Is.EqualTo(2));
        Assert.That(rows.AsQueryable().Count(row => row.Seen >= elsewhere), Is.EqualTo(3));
        Assert.That(
            rows.AsQueryable().Select(row => row.Seen == elsewhere).ToList(), Is.EqualTo([true, true, false, false]));
        var byLinq = rows.AsQueryable().OrderByDescending(row => row.Seen).ThenBy(row => row.Id);
        Assert.That(byLinq.Select(row => row.Id).ToList(), Is.EqualTo([3, 1, 2, 4]));
        var sorted = await rows.FindAllAsync(Sort.ByDescending("Seen").ThenBy("Id"));
        Assert.That(sorted.Select(row => row.Id), Is.EqualTo([3, 1, 2, 4]));
    }

    private static TestCaseData Case(string predicate, string ids) => new(predicate, ids, Array.Empty<object?>());

    private static TestCaseData Case(string predicate, string ids, object? first, params object?[] rest) =>
        new TestCaseData(predicate, ids, (object?[])[first, .. rest]).SetArgDisplayNames(predicate, ids);
}

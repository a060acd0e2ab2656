using Microsoft.Extensions.Logging;
using MongoDB.Bson.Serialization.Attributes;

namespace MongoRepo.IntegrationTests.Querying;

/// <summary>A <see cref="DateTimeOffset"/> that is stored as the 2.x driver stored it.</summary>
public sealed class OffsetArrayTests : DatabaseTest
{
    [Document("event")]
    public sealed record Declared(int Id, [property: BsonRepresentation(BsonType.Array)] DateTimeOffset? At, int N = 0);

    [Document("event")]
    public sealed record Undeclared(int Id, DateTimeOffset? At);

    public sealed record Moment([property: BsonRepresentation(BsonType.Array)] DateTimeOffset? At);

    public sealed record Trip(int Id, List<Moment> Stops);

    public interface ITrips : IRepository<Trip>
    {
        List<DateTimeOffset> FindDistinctStopsAtBy();
        List<DateTimeOffset> FindStopsAtByOrderByStopsAt();
    }

    public interface IEvents : IRepository<Declared>
    {
        List<Declared> FindByAtBetween(DateTimeOffset after, DateTimeOffset before);
        List<DateTimeOffset> FindDistinctAtBy();
        Page<Moment> FindDistinctByAtNotNullOrderByAt(PageRequest page);
        long DeleteTop3ByAtNotNullOrderByAt();

        [Query("{ At: { $lte: ?0 } }", Sort = "{ At: -1, Id: 1 }")]
        List<Declared> Until(DateTimeOffset latest);
    }

    public interface IUndeclaredEvents : IRepository<Undeclared>
    {
        Task<long> DeleteTop9ByOrderByAtAsync();
    }

    private static readonly DateTimeOffset Noon = new(2024, 1, 1, 12, 0, 0, TimeSpan.Zero);

    // The local times are in another order than the instants, some of which are equal.
    private static readonly Declared[] All =
    [
        .. Enumerable.Range(1, 14).Select(id => new Declared(
            id, id % 6 == 0 ? null : Noon.AddHours(id * 5 % 9).ToOffset(TimeSpan.FromHours((id * 7 % 13) - 6)))),
    ];

    private static readonly Declared[] InOrder = [.. All.OrderBy(it => it.At)];

    private static readonly DateTimeOffset[] Times = [.. InOrder.Select(it => it.At).OfType<DateTimeOffset>()];

    private IEvents Events => Get<IEvents>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IEvents>();

    // Every fourth document has been saved since, in today's form.
    [SetUp]
    public Task Fill() => Raw("event").InsertManyAsync(All.Select(it => new BsonDocument
    {
        { "_id", it.Id },
        { "At", it.At is { } at ? AsStored(at, it.Id % 4 == 0 ? BsonType.Document : BsonType.Array) : BsonNull.Value },
    }));

    [Test]
    public async Task Sort_ByADeclaredArray_GoesByItsInstant()
    {
        var sort = Sort.By("At").ThenBy("Id");

        Assert.That(await Events.FindAllAsync(sort), Is.EqualTo(InOrder));
        Assert.That((await Events.FindAllAsync(new PageRequest(1, 5, sort))).Items, Is.EqualTo(InOrder[5..10]));
        Assert.That(Events.AsQueryable().OrderBy(it => it.At).ThenBy(it => it.Id).ToList(), Is.EqualTo(InOrder));
        Assert.That(Events.FindDistinctAtBy(), Is.EqualTo(Times.Distinct()));
        Assert.That(await Template.FindAndModifyAsync<Declared>("{}", "{ $set: { N: 1 } }", new() { Sort = Latest() }),
            Is.EqualTo(All.MaxBy(it => it.At)! with { N = 1 }));
        Assert.That(Logs.At(LogLevel.Warning), Is.Empty);

        static Sort Latest() => Sort.ByDescending("At").ThenBy("Id");
    }

    [Test]
    public async Task Sort_ByADeclaredArrayInACollection_GoesByItsLeastOrGreatestInstant()
    {
        var trips = Template.GetRepository<ITrips>();
        var stops = All.Where(it => it.At is not null).Select(it => new Moment(it.At));
        var all = stops.Chunk(2).Select((pair, id) => new Trip(id, [.. pair])).Append(new Trip(9, [])).ToList();
        await trips.InsertAllAsync(all);

        var rising = await trips.FindAllAsync(Sort.By("Stops.At").ThenBy("Id"));
        var falling = await trips.FindAllAsync(Sort.ByDescending("Stops.At").ThenBy("Id"));

        Assert.That(Ids(rising), Is.EqualTo(Ids(all.OrderBy(trip => trip.Stops.Min(it => it.At)))));
        Assert.That(Ids(falling), Is.EqualTo(Ids(all.OrderByDescending(trip => trip.Stops.Max(it => it.At)))));
        Assert.That(trips.FindStopsAtByOrderByStopsAt(), Is.EqualTo(Times));
        Assert.That(trips.FindDistinctStopsAtBy(), Is.EqualTo(Times.Distinct()));

        static IEnumerable<int> Ids(IEnumerable<Trip> trips) => trips.Select(trip => trip.Id);
    }

    [Test]
    public void Sort_OfDistinctProjections_GoesByTheInstant()
    {
        var pages = Enumerable.Range(0, 3).Select(page => Events.FindDistinctByAtNotNullOrderByAt(new(page, 5)));

        Assert.That(pages.SelectMany(page => page.Items).Select(row => row.At), Is.EqualTo(Times));
    }

    [Test]
    public async Task Range_OnADeclaredArray_GoesByItsInstant()
    {
        var (from, to) = (Noon.AddHours(1).ToOffset(TimeSpan.FromHours(9)), Noon.AddHours(6));

        Assert.That(Events.FindByAtBetween(from, to), Is.EquivalentTo(All.Where(it => it.At > from && it.At < to)));
        Assert.That(Events.Until(to), Is.EqualTo(All.Where(it => it.At <= to).OrderByDescending(it => it.At)));
        Assert.That(await Events.FindAllAsync(it => !(it.At >= to)), Is.EquivalentTo(All.Where(it => !(it.At >= to))));
        Assert.That(Events.AsQueryable().Count(it => it.At < to), Is.EqualTo(All.Count(it => it.At < to)));
        Assert.That(
            await Template.DeleteManyAsync<Declared>(it => it.At > to), Is.EqualTo(All.Count(it => it.At > to)));
    }

    [Test]
    public async Task DeleteTop_ByADeclaredArray_RemovesTheEarliest()
    {
        Events.DeleteTop3ByAtNotNullOrderByAt();

        var left = (await Events.FindAllAsync()).Where(it => it.At is not null).Select(it => it.At).Order();
        Assert.That(left, Is.EqualTo(Times.Skip(3)));
    }

    [Test]
    public async Task Window_OverADeclaredArray_VisitsEachRowOnceInOrder([Values(1, 4)] int size)
    {
        Assert.That(await Scroll<Declared>(Sort.By("At"), size), Is.EqualTo(InOrder));
        Assert.That(
            await Scroll<Declared>(Sort.ByDescending("At"), size), Is.EqualTo(All.OrderByDescending(it => it.At)));
    }

    [Test]
    public async Task Window_OverAnUndeclaredArray_IsRefused(
        [Values("At", "At,desc")] string sort, [Values(1, 4)] int size)
    {
        var error = await Assert.ThrowsAsync<MappingException>(() => Scroll<Undeclared>(Sort.Parse(sort), size));

        Assert.That(error.Message, Does.Contain("Undeclared.At").And.Contain("[BsonRepresentation(BsonType.Array)]"));
    }

    [Test]
    public async Task SortedList_OverAnUndeclaredArray_WarnsOnceOrIsRefusedWhereStrict()
    {
        await using var strict = Container(options => options.Strict = true);
        await Repository<Undeclared>().FindAllAsync(Sort.By("Id"));
        await Repository<Undeclared>().FindAllAsync(it => it.Id % 4 == 0, Sort.By("At"));
        Assert.That(Logs.At(LogLevel.Warning), Is.Empty);

        Assert.That(Template.AsQueryable<Undeclared>().OrderBy(it => it.At).ToList(), Has.Count.EqualTo(All.Length));
        Assert.That(Logs.At(LogLevel.Warning).Single(), Does.Contain("Undeclared.At"));
        await Repository<Undeclared>().FindAllAsync(Sort.By("At"));

        Assert.That(Logs.At(LogLevel.Warning), Has.Count.EqualTo(1));
        await Assert.ThrowsAsync<MappingException>(
            () => strict.GetRequiredService<IRepository<Undeclared>>().FindAllAsync(Sort.By("At")));
    }

    [Test]
    public async Task DeleteTop_OverAnUndeclaredArrayWhereStrict_RemovesNothing()
    {
        await using var strict = Container(options => options.Strict = true);
        var events = strict.GetRequiredService<IMongoTemplate>().GetRepository<IUndeclaredEvents>();

        await Assert.ThrowsAsync<MappingException>(events.DeleteTop9ByOrderByAtAsync);

        Assert.That(await AllStored("event"), Has.Count.EqualTo(All.Length));
    }

    [Test]
    public async Task Sort_OfTrackedEntities_ReadsThemWholeAndStillWarns()
    {
        await using var tracking = Container(options => options.TrackChanges = true);
        var template = tracking.GetRequiredService<IMongoTemplate>();
        var sort = Sort.By("At").ThenBy("Id");

        Assert.That(await template.FindAsync<Declared>("{}", sort), Is.EqualTo(InOrder));
        Assert.That(
            await template.FindAsync<Undeclared>("{}", sort),
            Is.EquivalentTo(All.Select(it => new Undeclared(it.Id, it.At))));
        Assert.That(Logs.At(LogLevel.Warning), Has.Count.EqualTo(1));
    }

    [Test]
    public async Task Window_OverTodaysFormWithAnIndex_ReadsOnlyItsOwnRows()
    {
        await Raw("event").DeleteManyAsync("{}");
        await Template.InsertAllAsync(Enumerable.Range(1, 500).Select(id => new Undeclared(id, Noon.AddHours(id))));
        await Raw("event").Indexes.CreateOneAsync(new CreateIndexModel<BsonDocument>("{ 'At.DateTime': -1, _id: 1 }"));
        var sort = Sort.ByDescending("At");
        var middle = await Template.ScrollAsync<Undeclared>("{}", sort, new Limit(250), ScrollPosition.Start);

        await Template.ScrollAsync<Undeclared>("{}", sort, new Limit(2), middle.Next);

        var explained = await Database.RunCommandAsync<BsonDocument>(new BsonDocument("explain", Sent("find")));
        Assert.That(explained["executionStats"]["totalKeysExamined"].ToInt32(), Is.LessThan(20));
    }

    private static BsonValue AsStored(DateTimeOffset time, BsonType form) => form == BsonType.Array
        ? new BsonArray { time.Ticks, time.TotalOffsetMinutes }
        : new BsonDocument("DateTime", time.UtcDateTime).Add("Ticks", time.Ticks)
            .Add("Offset", time.TotalOffsetMinutes);

    private async Task<List<T>> Scroll<T>(Sort sort, int size)
        where T : class
    {
        var seen = new List<T>();
        var window = new Window<T>([], hasNext: true, ScrollPosition.Start);
        while (window.HasNext && seen.Count <= All.Length)
        {
            window = await Template.ScrollAsync<T>("{}", sort, new Limit(size), ScrollPosition.Parse($"{window.Next}"));
            seen.AddRange(window.Items);
        }

        return seen;
    }
}

using MongoDB.Bson.Serialization.Attributes;

namespace MongoRepo.IntegrationTests.Querying;

/// <summary>A comparison is one of the values, whatever their stored form; or else it is refused.</summary>
public sealed class ComparisonTests : DatabaseTest
{
    private const string Low = "507f1f77bcf86cd799439011";
    private const string High = "507f1f77bcf86cd799439012";

    public enum Level
    {
        Low,
        Medium,
        High,
    }

    public sealed record Row(string Id)
    {
        [BsonRepresentation(BsonType.String)] public Level Level { get; init; }
        [BsonRepresentation(BsonType.String)] public DateTime At { get; init; }
        public List<DateTimeOffset> Times { get; init; } = [];
        public uint Size { get; init; }
        public string Name { get; init; } = "";
    }

    public interface IRows : IRepository<Row>
    {
        Task<List<Row>> FindByIdGreaterThanAsync(string id);
        Task<List<Row>> FindByIdLessThanEqualAsync(string id);
        Task<long> CountByTimesAsync(List<DateTimeOffset> times);
        Task<long> CountBySizeLessThanAsync(uint size);
        Task<long> CountByNameContainingAsync(string text);
    }

    public interface IByTimeAsText : IRepository<Row>
    {
        Task<long> CountByAtAfterAsync(DateTime at);
    }

    private IRows Rows => Template.GetRepository<IRows>();

    [TestCase("")]
    [TestCase("507")]
    [TestCase(Low)]
    [TestCase($"{Low}0")]
    [TestCase(High)]
    [TestCase("ffffffffffffffffffffffff")]
    [TestCase("slug")]
    public async Task RangeOnAStringId_SomeAreObjectIds_GoesByTheText(string bound)
    {
        string[] ids = ["1", Low, High, "ffffffffffffffffffffffff", "slug", "z"];
        await Rows.SaveAllAsync(ids.Except([High]).Select(id => new Row(id)));
        await Store("row", $"{{ _id: '{High}' }}");

        var above = await Rows.FindByIdGreaterThanAsync(bound);
        var upTo = await Rows.FindByIdLessThanEqualAsync(bound);

        var expected = ids.ToLookup(id => string.CompareOrdinal(id, bound) > 0);
        Assert.That(above.Select(row => row.Id), Is.EquivalentTo(expected[true]));
        Assert.That(upTo.Select(row => row.Id), Is.EquivalentTo(expected[false]));
    }

    [Test]
    public async Task Range_StoredAsTextInAnotherOrder_IsRefusedInANameALambdaAndLinq()
    {
        Exception?[] errors =
        [
            Assert.Throws<RepositoryDefinitionException>(() => Template.GetRepository<IByTimeAsText>()),
            await Assert.ThrowsAsync<MappingException>(() => Rows.CountAsync(row => row.Level > Level.Medium)),
            Assert.Throws<MappingException>(
                () => _ = Rows.AsQueryable().Count(row => row.Size == 1 || !(row.Level > Level.Low))),
        ];

        Assert.That(errors.Select(error => error?.Message), Is.All.Contains("does not have the order of"));
        Assert.That(await Template.CountAsync<Row>("{ At: { $gte: '2020' } }"), Is.Zero);
    }

    [Test]
    public async Task WholeListOfTimes_SameInstantsAtAnotherOffset_AreEqual()
    {
        var time = DateTimeOffset.UnixEpoch;
        await Rows.SaveAllAsync([new("one") { Times = [time] }, new("two") { Times = [time, time] }]);

        Assert.That(await Rows.CountByTimesAsync([time.ToOffset(TimeSpan.FromHours(2))]), Is.EqualTo(1));
    }

    [Test]
    public async Task Argument_HasNoStoredForm_SaysWhy()
    {
        var halfOfAnEmoji = "😀"[..1];

        var number = await Assert.ThrowsAsync<MappingException>(() => Rows.CountBySizeLessThanAsync(uint.MaxValue));
        var text = await Assert.ThrowsAsync<ArgumentException>(() => Rows.CountByNameContainingAsync(halfOfAnEmoji));

        Assert.That(number.Message, Does.Contain("UInt32 does not fit a BSON Int32"));
        Assert.That(text.Message, Does.Contain("half of a surrogate pair"));
        Assert.That(await Rows.FindByIdAsync(halfOfAnEmoji), Is.Null);
    }
}

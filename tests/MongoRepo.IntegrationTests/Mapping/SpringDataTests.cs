namespace MongoRepo.IntegrationTests.Mapping;

/// <summary>The documents are written out in Spring Data's form. No Java service was run.</summary>
public sealed class SpringDataTests : DatabaseTest
{
    public enum Status
    {
        [Field("ON_HOLD")]
        OnHold,
        Shipped,
    }

    [TypeAlias("com.shop.Payment")]
    public abstract record Payment;

    [TypeAlias("com.shop.Card")]
    public sealed record Card(string LastDigits) : Payment;

    [TypeAlias("com.shop.Order")]
    public sealed record Order(
        string? Id,
        Status Status,
        decimal Total = 0,
        Guid? Token = null,
        Payment? Payment = null,
        [property: Version] long? Version = null);

    public sealed record Plain(int Id, string Name);

    public sealed record Dated(int Id, DateTimeOffset At);

    private const string FromJava = """
        { _id: ObjectId('65a000000000000000000001'), status: 'ON_HOLD', total: '12.50',
          token: HexData(3, '7766554433221100ffeeddccbbaa9988'),
          payment: { lastDigits: '42', _class: 'com.shop.Card' }, version: NumberLong(0), _class: 'com.shop.Order' }
        """;

    protected override void Configure(MongoRepoOptions options) =>
        options.Mapping.UseSpringDataConventions(javaLegacyUuids: true);

    [Test]
    public async Task JavasDocument_IsReadAndSavedWithOnlyItsVersionAndDecimalChanged()
    {
        await Store("order", FromJava);

        var order = (await Template.FindOneAsync<Order>(it => it.Status == Status.OnHold))!;
        var token = Guid.Parse("00112233-4455-6677-8899-aabbccddeeff");
        Assert.That(order, Is.EqualTo(new Order(order.Id, Status.OnHold, 12.5m, token, new Card("42"), 0)));
        await Template.SaveAsync(order);

        var expected = BsonDocument.Parse(FromJava).Set("version", 1L).Set("total", new BsonDecimal128(12.50m));
        expected["payment"] = BsonDocument.Parse("{ _class: 'com.shop.Card', lastDigits: '42' }");
        Assert.That(await Stored("order"), Bson.Is(expected));
    }

    [Test]
    public async Task NewEntity_IsStoredAsJavaWouldReadIt()
    {
        var order = await Template.SaveAsync(new Order(null, Status.Shipped));

        Assert.That(await Stored("order"), Bson.Is($$"""
            { _id: ObjectId('{{order.Id}}'), _class: 'com.shop.Order', status: 'Shipped', total: NumberDecimal('0'),
              version: NumberLong(0) }
            """));
    }

    [Test]
    public async Task DateTimeOffset_StaysADate()
    {
        await Store("dated", "{ _id: 1, at: ISODate('2024-05-06') }");

        await Template.SaveAsync((await Template.FindOneAsync<Dated>(it => it.At > DateTimeOffset.UnixEpoch))!);

        Assert.That(await Stored("dated"), Bson.Is("{ _id: 1, at: ISODate('2024-05-06') }"));
    }

    [Test]
    public async Task ClassName_ThatNoAliasNames_IsKept()
    {
        await Store("plain", "{ _id: 1, name: 'a', _class: 'com.shop.Plain' }");

        await Template.SaveAsync((await Template.FindByIdAsync<Plain>(1))! with { Name = "b" });

        Assert.That(await Stored("plain"), Bson.Is("{ _id: 1, name: 'b', _class: 'com.shop.Plain' }"));
    }
}

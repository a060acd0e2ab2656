namespace MongoRepo.IntegrationTests.Mapping;

public sealed class ConverterTests : DatabaseTest
{
    public sealed record Money(long Cents);

    public sealed record Currency(string Code);

    public sealed record Invoice(int Id, Money Total, List<Money> Parts);

    public sealed record Memo(string Text, string? Id = null);

    public sealed record Tag(string Id);

    public sealed record Bag(int Id, Dictionary<string, int> Keys, Tag? Tag = null);

    public sealed record Open(int Id, [property: ExtraFields] Dictionary<string, object?> Rest);

    public interface IInvoices : IRepository<Invoice>
    {
        Task<long> CountByTotalAsync(Money total);

        [Query("{ Parts: ?0 }", Count = true)]
        Task<long> WithPartAsync(Money part);
    }

    public sealed class MoneyAsText(Currency currency) : IMongoConverter<Money>
    {
        public BsonValue Write(Money value, IMongoMapper mapper) => $"{value.Cents} {currency.Code}";

        public Money Read(BsonValue stored, IMongoMapper mapper) =>
            new(long.Parse(stored.AsString.Split(' ')[0], System.Globalization.CultureInfo.InvariantCulture));
    }

    /// <summary>It forgets the id, both ways.</summary>
    public sealed class WrappedMemo : IMongoConverter<Memo>
    {
        public BsonValue Write(Memo value, IMongoMapper mapper) =>
            new BsonDocument("body", mapper.ToBson(new Tag(value.Text)));

        public Memo Read(BsonValue stored, IMongoMapper mapper) => new(mapper.FromBson<Tag>(stored["body"]).Id);
    }

    protected override void Configure(MongoRepoOptions options) =>
        options.Mapping.Converters.Add<MoneyAsText>().Add(new WrappedMemo());

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<IInvoices>().Services.AddSingleton(new Currency("EUR"));

    [Test]
    public async Task Converter_WithADependency_StoresValuesAndQueryArguments()
    {
        var invoices = Get<IInvoices>();
        await invoices.SaveAsync(new Invoice(1, new(5), [new(2)]));

        Assert.That(await Stored("invoice"), Bson.Is("{ _id: 1, Parts: ['2 EUR'], Total: '5 EUR' }"));
        Assert.That(await invoices.CountByTotalAsync(new(5)), Is.EqualTo(1));
        Assert.That(await invoices.WithPartAsync(new(2)), Is.EqualTo(1));
        Assert.That((await invoices.FindAllAsync(it => it.Total == new Money(5)))[0].Parts, Is.EqualTo([new Money(2)]));
    }

    [Test]
    public async Task Converter_OfAWholeEntityThatForgetsTheId_MakesNoDuplicate()
    {
        var memo = await Template.SaveAsync(new Memo("a"));
        await Template.SaveAsync(memo);
        var loaded = (await Repository<Memo>().FindAllAsync()).Single();

        await Template.SaveAsync(loaded with { Text = "b" });

        Assert.That(await Stored("memo"), Bson.Is($"{{ _id: ObjectId('{memo.Id}'), body: {{ _id: 'b' }} }}"));
    }

    [Test]
    public void Mapper_ConvertsWithNoCommand()
    {
        var mapper = Get<IMongoMapper>();

        Assert.That(mapper.ToBson(new Money(1)), Bson.Is("'1 EUR'"));
        Assert.That(mapper.FromDocument<Invoice>(BsonDocument.Parse("{ Total: '3 EUR' }")).Total.Cents, Is.EqualTo(3));
        Assert.That(Commands.All, Is.Empty);
    }

    [TestCase(false, "{ 'a.b': 1, '$c': 2, '%2E': 3 }")]
    [TestCase(true, "{ 'a%2Eb': 1, '%24c': 2, '%252E': 3 }")]
    public async Task DictionaryKeys_WithDotsAndDollars_RoundTrip(bool escape, string stored)
    {
        var bags =
            Container(options => options.Mapping.EscapeDictionaryKeys = escape).GetRequiredService<IRepository<Bag>>();
        var bag = new Bag(1, new() { ["a.b"] = 1, ["$c"] = 2, ["%2E"] = 3 });

        await bags.InsertAsync(bag);
        await bags.SaveAsync(bag);

        Assert.That((await Stored("bag"))["Keys"], Bson.Is(stored));
        Assert.That((await bags.FindByIdAsync("1"))!.Keys, Is.EqualTo(bag.Keys));
    }

    [Test]
    public async Task EmbeddedId_WithTheOption_KeepsItsName()
    {
        await Container(options => options.Mapping.KeepEmbeddedIdNames = true).GetRequiredService<IMongoTemplate>()
            .InsertAsync(new Bag(1, [], new Tag("t")));

        Assert.That(await Stored("bag"), Bson.Is("{ _id: 1, Keys: {}, Tag: { Id: 't' } }"));
    }

    [Test]
    public async Task ExtraFields_CatchWhatIsNotMappedAndSaveItsChanges()
    {
        await Store("open", "{ _id: 1, a: 1, b: 'x' }");
        var open = (await Template.FindByIdAsync<Open>(1))!;
        open.Rest.Remove("a");
        open.Rest["c"] = true;

        await Template.SaveAsync(open);

        Assert.That(await Stored("open"), Bson.Is("{ _id: 1, b: 'x', c: true }"));
    }
}

namespace MongoRepo.IntegrationTests.Querying;

public sealed class ProjectionTests : DatabaseTest
{
    public sealed record Address(string City, string Street);

    public sealed record Firm(int Id, string Title);

    public sealed record Person(
        int Id,
        [property: Field("n")] string? Name = null,
        int Age = 0,
        Address? Address = null,
        bool? Active = null,
        [property: DbRef(Cascade = CascadeType.Save)] Firm? Employer = null);

    public sealed record Town(string City);

    public sealed record Card(string Name, Town Address);

    public sealed record Job(string Name, Firm? Employer);

    public sealed record Aged(long Age);

    public sealed record Misspelt(string Nme);

    public interface INamed
    {
        string Name { get; }

        string Loud => Name.ToUpperInvariant();
    }

    public interface IBirthdays
    {
        Task<long> CelebrateAsync(int id);

        Task<long> DeleteAllAsync(CancellationToken cancellationToken = default);
    }

    public interface IPeople : IRepository<Person>
    {
        Task<Card?> FindByNameAsync(string name);
        Task<List<INamed>> FindByAgeOrderByIdAsync(int age);
        Task<List<T>> FindByIdAsync<T>(int id);
        Task<Page<Aged>> FindDistinctByAsync(PageRequest page);
        Task<Window<Card>> FindTop2ByOrderByAgeDescAsync(ScrollPosition position);
    }

    public interface ICelebrating : IRepository<Person>, IBirthdays;

    public sealed class Birthdays(IMongoTemplate template) : IBirthdays
    {
        public async Task<long> CelebrateAsync(int id) => (await template.UpdateOneAsync<Person>(
            person => person.Id == id, Builders<Person>.Update.Inc(person => person.Age, 1))).ModifiedCount;

        public Task<long> DeleteAllAsync(CancellationToken cancellationToken = default) =>
            template.DeleteManyAsync<Person>(person => person.Active == false, cancellationToken);
    }

    private IPeople People => Get<IPeople>();

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<IPeople>().AddRepository<ICelebrating>().AddFragment<IBirthdays, Birthdays>();

    [SetUp]
    public Task Fill() => People.InsertAllAsync(
    [
        new(1, "Ann", 30, new("Oslo", "a"), Active: true, new Firm(1, "Acme")),
        new(2, "Anton", 30, new("Rome", "b"), Active: false),
        new(3, "Bo.", 0, new("Oslo", "c")),
    ]);

    [Test]
    public async Task Record_FetchesOnlyItsFields()
    {
        Assert.That(await People.FindByNameAsync("Ann"), Is.EqualTo(new Card("Ann", new Town("Oslo"))));
        Assert.That(Sent("find")["projection"], Bson.Is("{ n: 1, 'Address.City': 1, _id: 0 }"));
    }

    [Test]
    public async Task Interface_GivesItsGettersAndRunsItsBodies() =>
        Assert.That((await People.FindByAgeOrderByIdAsync(30)).Select(it => it.Loud), Is.EqualTo(["ANN", "ANTON"]));

    [Test]
    public async Task GenericMethod_LetsTheCallerChoose()
    {
        Assert.That(await People.FindByIdAsync<Job>(1), Is.EqualTo([new Job("Ann", new Firm(1, "Acme"))]));
        Assert.That((await People.FindByIdAsync<Person>(2))[0].Age, Is.EqualTo(30));
        var error = await Assert.ThrowsAsync<RepositoryDefinitionException>(() => People.FindByIdAsync<Misspelt>(1));
        Assert.That(error.Message, Does.Contain("Did you mean 'Name'?"));
    }

    [Test]
    public async Task Distinct_CountsDistinctRows()
    {
        var page = await People.FindDistinctByAsync(new PageRequest(0, 1, Sort.ByDescending("Age")));

        Assert.That((page.Items.Single(), page.TotalCount), Is.EqualTo((new Aged(30), 2)));
    }

    [Test]
    public async Task Window_ScrollsByKeysThatTheProjectionLacks()
    {
        var first = await People.FindTop2ByOrderByAgeDescAsync(ScrollPosition.Start);
        var second = await People.FindTop2ByOrderByAgeDescAsync(first.Next);

        Assert.That(first.Items.Concat(second.Items).Select(it => it.Name), Is.EqualTo(["Ann", "Anton", "Bo."]));
    }

    [Test]
    public async Task Example_ComparesWhatIsSet()
    {
        var loose = ExampleMatcher.All.WithStrings(StringMatching.StartingWith).IgnoringCase();

        Assert.That(await Like(new(0, Age: 30)), Is.EqualTo([1, 2]));
        Assert.That(await Like(new(0, Active: false)), Is.EqualTo([2]));
        Assert.That(await Like(new(0, Address: new("Oslo", ""))), Is.EqualTo([1, 3]));
        Assert.That(await Like(new(0), ExampleMatcher.All.Including("Age")), Is.EqualTo([3]));
        Assert.That(await Like(new(0, "an", 7), loose.Ignoring("Age")), Is.EqualTo([1, 2]));
        Assert.That(await Like(new(0, "."), loose), Is.Empty);
        Assert.That(await Like(new(1, "Bo."), ExampleMatcher.Any), Is.EqualTo([1, 3]));
        Assert.That(await People.CountAsync(Example.Of(new Person(0))), Is.EqualTo(3));

        async Task<int[]> Like(Person probe, ExampleMatcher? matcher = null) =>
            [.. (await People.FindAllAsync(Example.Of(probe, matcher))).Select(person => person.Id).Order()];
    }

    [Test]
    public async Task Fragment_AddsMethodsAndOverridesABaseMethod()
    {
        IRepository<Person> asBase = Get<ICelebrating>();

        Assert.That(await Get<ICelebrating>().CelebrateAsync(1), Is.EqualTo(1));
        Assert.That(await asBase.DeleteAllAsync(), Is.EqualTo(1));
        Assert.That((await People.FindAllAsync()).Select(person => person.Age), Is.EqualTo([31, 0]));
    }

    [Test]
    public async Task Fragment_OfARepositoryForAnotherDatabase_WorksThere()
    {
        await Store("other/person", "{ _id: 1, Age: 1 }");

        await Template.ForDatabase("other").GetRepository<ICelebrating>().CelebrateAsync(1);

        Assert.That((await Stored("other/person"))["Age"], Bson.Is("2"));
    }
}

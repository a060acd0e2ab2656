namespace MongoRepo.IntegrationTests.Saving;

/// <summary>Which paths a tracked save writes.</summary>
public sealed class TrackedPathTests : DatabaseTest
{
    public enum Level
    {
        Low,
        High,
    }

    public sealed record Address(string? City = null, string? Country = null);

    public abstract record Pet(string? Name);

    public sealed record Cat(string? Name, int Lives) : Pet(Name);

    public sealed record Fish(string? Name) : Pet(Name);

    public sealed class Profile
    {
        public int Id { get; set; }
        public string? Name { get; set; }
        public int Zip { get; set; }
        public Level Level { get; set; }
        public DateTime Born { get; set; }
        public DateTimeOffset? Seen { get; set; }
        public Address? Home { get; set; } = new(Country: "NO");
        public Pet? Pet { get; set; }
        public List<Address> Visited { get; set; } = [];
        public Dictionary<string, int> Scores { get; set; } = [];
        public Dictionary<int, string> ByZip { get; set; } = [];
        public Dictionary<string, Address> Places { get; set; } = [];
        public BsonDocument? Free { get; set; }
        [ExtraFields] public BsonDocument? Rest { get; set; }
    }

    public sealed class Legacy
    {
        public int Id { get; set; }
        public string? Full { get; set; }
        public string? First { get; set; }
    }

    public sealed class Splitter : IAfterLoadCallback<Legacy>, IBeforeSaveCallback<Legacy>
    {
        public Task BeforeSaveAsync(Legacy entity, BsonDocument document, CancellationToken cancellationToken)
        {
            document["Full"] = entity.First == "hide" ? "hidden" : document["Full"];
            return Task.CompletedTask;
        }

        public Task AfterLoadAsync(Legacy entity, CancellationToken cancellationToken)
        {
            (entity.First, entity.Full) = (entity.Full?.Split(' ')[0] ?? entity.First, null);
            return Task.CompletedTask;
        }
    }

    /// <param name="Stored">The document's fields before.</param>
    /// <param name="Edit">What the application does.</param>
    /// <param name="Update">The update that is to be sent.</param>
    private sealed record Case(string Stored, Action<Profile> Edit, string Update);

    private static readonly Dictionary<string, Case> Cases = new()
    {
        ["embedded field"] = new(
            "Home: { City: 'a', Country: 'b', zone: 1 }",
            it => it.Home = it.Home! with { City = "c" },
            "{ $set: { 'Home.City': 'c' } }"),
        ["object that was null"] = new(
            "Home: null", it => it.Home = new("c"), "{ $set: { Home: { City: 'c', Country: null } } }"),
        ["field of a subtype"] = new(
            "Pet: { _t: 'Cat', Name: 'a', Lives: 9 }", it => it.Pet = new Cat("a", 8), "{ $set: { 'Pet.Lives': 8 } }"),
        ["another subtype"] = new(
            "Pet: { _t: 'Cat', Name: 'a', Lives: 9 }",
            it => it.Pet = new Fish("a"),
            "{ $set: { Pet: { _t: 'Fish', Name: 'a' } } }"),
        ["list"] = new(
            "Visited: [{ City: 'a', zone: 1 }]",
            it => it.Visited.Add(new("b")),
            "{ $set: { Visited: [{ City: 'a', zone: 1, Country: null }, { City: 'b', Country: null }] } }"),
        ["keys"] = new(
            "Scores: { a: 1, b: 2, '0': 3 }",
            it => it.Scores = new() { ["0"] = 4, ["a"] = 1, ["c"] = 5 },
            "{ $set: { 'Scores.0': 4, 'Scores.c': 5 }, $unset: { 'Scores.b': '' } }"),
        ["first key"] = new("Name: 'n'", it => it.Scores["a"] = 1, "{ $set: { 'Scores.a': 1 } }"),
        ["dictionary stored as pairs"] = new(
            "Scores: [{ k: 'a', v: 1 }]", it => it.Scores["b"] = 2, "{ $set: { Scores: { a: 1, b: 2 } } }"),
        ["key stored in another form"] = new(
            "ByZip: { '00501': 'a' }", it => it.ByZip[501] = "b", "{ $set: { ByZip: { '501': 'b' } } }"),
        ["date with an offset"] = new(
            "Seen: { DateTime: ISODate('0001-01-01T00:00:00Z'), Ticks: NumberLong(0), Offset: 0 }",
            it => it.Seen = it.Seen!.Value.AddDays(1),
            "{ $set: { Seen: { DateTime: ISODate('0001-01-02T00:00:00Z'), Ticks: 864000000000, Offset: 0 } } }"),
        ["BsonDocument"] = new(
            "Free: { a: { b: 1, c: 2 } }", it => it.Free!["a"]["b"] = 1.0, "{ $set: { 'Free.a.b': 1.0 } }"),
        ["BsonDocument in another order"] = new(
            "Free: { a: 1 }", it => it.Free!.InsertAt(0, new("b", 2)), "{ $set: { Free: { b: 2, a: 1 } } }"),
        ["inside an extra field"] = new("x: { a: 1, b: 2 }", it => it.Rest!["x"]["a"] = 3, "{ $set: { 'x.a': 3 } }"),
        ["extra fields"] = new(
            "x: 1, y: 2, 'a.b': 3",
            it => it.Rest = new() { { "y", 2 }, { "a.b", 3 }, { "z", 4 } },
            "{ $set: { z: 4 }, $unset: { x: '' } }"),
    };

    protected override void Configure(MongoRepoOptions options) => options.TrackChanges = true;

    protected override void Register(MongoRepoBuilder builder) => builder.AddCallback<Splitter>();

    private static string[] Names() => [.. Cases.Keys];

    [TestCaseSource(nameof(Names))]
    public async Task Save_SendsOnlyWhatDiffers_AndTheDocumentLoadsEqual(string name)
    {
        var profile = await Load(Cases[name].Stored);

        Cases[name].Edit(profile);
        await Template.SaveAsync(profile);

        Assert.That(Sent("update")["updates"][0]["u"], Bson.Is(Cases[name].Update));
        var loaded = (await Template.FindByIdAsync<Profile>(1))!;
        Assert.That((loaded.Home, loaded.Pet, loaded.Free), Is.EqualTo((profile.Home, profile.Pet, profile.Free)));
        Assert.That(loaded.Scores, Is.EquivalentTo(profile.Scores));
        Assert.That(loaded.ByZip, Is.EquivalentTo(profile.ByZip));
    }

    [Test]
    public async Task Save_ValuesInOtherFormsAndMissingFields_StayByteForByte()
    {
        const string Others = "Zip: '00501', Level: 'High', Born: '2001-02-03T00:00:00Z', Scores: { a: 1.0 }";
        var profile = await Load($"Name: 'a', {Others}");

        profile.Name = "b";
        await Template.SaveAsync(profile);

        Assert.That((await Stored("profile")).ToBson(), Is.EqualTo(Parse($"Name: 'b', {Others}").ToBson()));
    }

    [Test]
    public async Task Save_UsersEditAnObjectThatOnlyItsInitializerGave_TheirEditsMerge()
    {
        var (first, second) = (await Load("Name: 'n'"), (await Template.FindByIdAsync<Profile>(1))!);
        first.Home = first.Home! with { City = "c" };
        second.Home = second.Home! with { Country = "SE" };
        var third = (await Template.FindByIdAsync<Profile>(1))!;
        third.Home = third.Home! with { City = "d" };

        await Template.SaveAsync(first);
        Assert.That((await Template.FindByIdAsync<Profile>(1))!.Home, Is.EqualTo(new Address("c", "NO")));
        await Template.SaveAsync(second);
        await Template.SaveAsync(third);

        Assert.That((await Template.FindByIdAsync<Profile>(1))!.Home, Is.EqualTo(new Address("d", "SE")));
    }

    [Test]
    public async Task Save_CallbackStopsOverridingAField_StoresTheInstancesValue()
    {
        var legacy = await Template.SaveAsync(new Legacy { Id = 1, First = "hide", Full = "Ann Lee" });
        Assert.That((await Stored("legacy"))["Full"], Bson.Is("'hidden'"));

        legacy.First = "show";
        await Template.SaveAsync(legacy);

        Assert.That((await Stored("legacy"))["Full"], Bson.Is("'Ann Lee'"));
    }

    [TestCase("a.b")]
    [TestCase("$a")]
    [TestCase("")]
    public async Task Save_KeyThatNoPathCanName_StillWritesOnlyThatKey(string key)
    {
        var profile = await Load($"Scores: {{ 'x.y': 1.0, '{key}': 1, gone: 2 }}, Places: {{ '{key}': {{ z: 1 }} }}");
        await Raw("profile").UpdateOneAsync("{}", "{ $set: { 'Scores.rival': 7 } }");

        profile.Scores[key] = 5;
        profile.Scores.Remove("gone");
        profile.Places[key] = new("$Name");
        await Template.SaveAsync(profile);

        Assert.That(await Stored("profile"), Bson.Is(Parse(
            $"Scores: {{ 'x.y': 1.0, '{key}': 5, rival: 7 }}, Places: {{ '{key}': {{ z: 1, City: '$Name' }} }}")));
    }

    [Test]
    public async Task SaveAll_KeysThatNoPathCanName_GoInOneCommandAndBringNothingBack()
    {
        await Store("profile", "{ _id: 1 }", "{ _id: 2 }", "{ _id: 3, Scores: {} }");
        var profiles = await Repository<Profile>().FindAllAsync();
        await Raw("profile").DeleteOneAsync("{ _id: 2 }");
        profiles.ToList().ForEach(profile => profile.Scores["a.b"] = profile.Id);

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Template.SaveAllAsync(profiles));

        Assert.That((error.IsMissing, error.Failures.Single().Index), Is.EqualTo((true, 1)));
        Assert.That(Commands.Named("update"), Has.Count.EqualTo(1));
        Assert.That(
            new BsonArray(await AllStored("profile")),
            Bson.Is("[{ _id: 1, Scores: { 'a.b': 1 } }, { _id: 3, Scores: { 'a.b': 3 } }]"));
    }

    [TestCase("{ $unset: { Pet: '' } }")]
    [TestCase("{ $set: { Pet: null } }")]
    [TestCase("{ $set: { Pet: { _t: 'Fish' } } }")]
    public async Task Save_RivalHasTakenTheObjectAway_IsAConflictAndLeavesNoFragment(string rival)
    {
        var profile = await Load("Pet: { _t: 'Cat', Name: 'a', Lives: 9 }");
        await Raw("profile").UpdateOneAsync("{}", rival);
        var before = await Stored("profile");

        profile.Pet = new Cat("a", 8);
        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Template.SaveAsync(profile));

        Assert.That(error.IsMissing, Is.False);
        Assert.That(await Stored("profile"), Bson.Is(before));
    }

    [Test]
    public async Task Save_CallbackHasChangedTheLoadedEntity_WritesThatOnlyWithAnotherChange()
    {
        await Store("legacy", "{ _id: 1, Full: 'Ann Lee' }");
        var legacy = (await Template.FindByIdAsync<Legacy>(1))!;

        await Template.SaveAsync(legacy);
        Assert.That(Commands.Named("update"), Is.Empty);
        legacy.First = "Anna";
        await Template.SaveAsync(legacy);

        Assert.That((await Template.FindByIdAsync<Legacy>(1))!.First, Is.EqualTo("Anna"));
    }

    private static BsonDocument Parse(string fields) => BsonDocument.Parse($"{{ _id: 1, {fields} }}");

    private async Task<Profile> Load(string fields)
    {
        await Raw("profile").InsertOneAsync(Parse(fields));
        return (await Template.FindByIdAsync<Profile>(1))!;
    }
}

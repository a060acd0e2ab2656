namespace MongoRepo.IntegrationTests.Saving;

public sealed class UpdateTests : DatabaseTest
{
    public sealed record Address(string? City = null, string? Street = null);

    public sealed record Customer(string? Id, string? Name = null, int Credit = 0)
    {
        public Address Home { get; init; } = new(Street: "unknown");
    }

    public sealed record Note(int Id, string Text)
    {
        [Version] public int Version { get; init; }
        [CreatedDate] public DateTime Created { get; init; }
    }

    public sealed record Rota(int Id, Dictionary<DayOfWeek, int> Hours);

    [Document("pets")]
    public class Pet
    {
        public int Id { get; set; }
        public string? Name { get; set; }
    }

    public sealed class Cat : Pet
    {
        public int Lives { get; set; }
    }

    public sealed class Dog : Pet;

    public interface ICustomers : IRepository<Customer>
    {
        void Update(Customer before, Customer after);
        Customer? UpdateById(string id, UpdateDefinition<Customer> update);
    }

    private static readonly DateTime Then = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private ICustomers Customers => Get<ICustomers>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<ICustomers>();

    [Test]
    public async Task Update_DetachedEntity_WritesItAndKeepsUnknownAndCreatedValues()
    {
        await Store("note", "{ _id: 1, Text: 'a', Version: 3, Created: ISODate('2020-01-01T00:00:00Z'), other: 1 }");

        var note = await Repository<Note>().UpdateAsync(new Note(1, "b") { Version = 3 });

        Assert.That(note, Is.EqualTo(new Note(1, "b") { Version = 4, Created = Then }));
        Assert.That(await Template.FindByIdAsync<Note>(1), Is.EqualTo(note));
        Assert.That((await Stored("note"))["other"], Bson.Is("1"));
    }

    [TestCase("absent")]
    [TestCase(null)]
    public async Task Update_NoSuchDocument_IsMissingAndInsertsNothing(string? id)
    {
        var customer = new Customer(id);

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Customers.UpdateAsync(customer));

        Assert.That((error.IsMissing, customer.Id), Is.EqualTo((true, id)));
        Assert.That(await AllStored("customer"), Is.Empty);
    }

    [TestCase(1, 2, false)]
    [TestCase(1, 0, false)]
    [TestCase(2, 2, true)]
    [TestCase(2, 0, true)]
    public async Task Update_Versioned_TellsAChangedDocumentFromAMissingOne(int id, int version, bool isMissing)
    {
        await Store("note", "{ _id: 1, Text: 'a', Version: 3 }");

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(
            () => Template.UpdateAsync(new Note(id, "b") { Version = version }));

        Assert.That(error.IsMissing, Is.EqualTo(isMissing));
        Assert.That((await Stored("note"))["Text"], Bson.Is("'a'"));
    }

    [Test]
    public async Task SaveAll_InATransactionThatItsRefusalAborts_StillTellsWhichIsMissing()
    {
        await Store("note", "{ _id: 1, Text: 'a', Version: 3 }", "{ _id: 3, Text: 'a', Version: 1 }");

        foreach (var id in new[] { 1, 2 })
        {
            Note[] notes = [new(3, "b") { Version = 1 }, new(id, "b") { Version = 1 }];
            var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(
                () => Transactions.ExecuteAsync(token => Template.SaveAllAsync(notes, token)));

            Assert.That(error.IsMissing, Is.EqualTo(id == 2));
        }
    }

    [Test]
    public async Task Update_OfAnotherType_NeverChangesTheStoredOne()
    {
        await Store("pets", "{ _id: 1, _t: 'Cat', Name: 'a', Lives: 9 }");

        await Repository<Pet>().UpdateAsync(new Pet { Id = 1, Name = "b" });
        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(
            () => Repository<Pet>().UpdateAsync(new Dog { Id = 1, Name = "c" }));

        Assert.That((error.IsMissing, error.Message.Contains("another type")), Is.EqualTo((false, true)));
        Assert.That(await Stored("pets"), Bson.Is("{ _id: 1, _t: 'Cat', Name: 'b', Lives: 9 }"));
    }

    [Test]
    public async Task UpdateWithACopy_WritesOnlyTheDifferences_AndNothingWhereThereAreNone()
    {
        await Store("customer", "{ _id: 'c', Name: 'a', Credit: 1, Home: { City: 'x', zone: 5 } }");
        var before = (await Customers.FindByIdAsync("c"))!;
        await Raw("customer").UpdateOneAsync("{}", "{ $set: { Credit: 2, 'Home.Street': 'rival' } }");
        Commands.Clear();

        Customers.Update(before, before with { Home = before.Home with { } });
        Customers.Update(before, before with { Name = "b", Home = before.Home with { City = "y" } });

        Assert.That(Commands.Names, Is.EqualTo(["update"]));
        Assert.That(
            await Stored("customer"),
            Bson.Is("{ _id: 'c', Name: 'b', Credit: 2, Home: { City: 'y', zone: 5, Street: 'rival' } }"));
    }

    [TestCase(false)]
    [TestCase(true)]
    public async Task UpdateWithACopy_ObjectIsMissingFromTheDocument_LoadsEqual(bool inTransaction)
    {
        await Store("customer", "{ _id: 'c' }");
        var before = (await Customers.FindByIdAsync("c"))!;
        var after = before with { Home = before.Home with { City = "y" } };

        await (inTransaction
            ? Transactions.ExecuteAsync(token => Customers.UpdateAsync(before, after, token))
            : Customers.UpdateAsync(before, after));

        Assert.That(await Customers.FindByIdAsync("c"), Is.EqualTo(after));
    }

    [Test]
    public async Task UpdateWithACopy_KeyIsStoredInAnotherForm_LoadsEqual()
    {
        await Store("rota", "{ _id: 1, Hours: { '1': 5 } }");
        var before = (await Template.FindByIdAsync<Rota>(1))!;

        var after = await Template.UpdateAsync(before, before with { Hours = new() { [DayOfWeek.Monday] = 6 } });

        Assert.That((await Template.FindByIdAsync<Rota>(1))!.Hours, Is.EqualTo(after.Hours));
    }

    [Test]
    public async Task UpdateWithACopy_Versioned_RaisesTheCopyAndRefusesAStaleOriginal()
    {
        var first = await Template.SaveAsync(new Note(1, "a"));

        var second = await Template.UpdateAsync(first, new Note(1, "b"));
        await Assert.ThrowsAsync<OptimisticConcurrencyException>(
            () => Template.UpdateAsync(first, first with { Text = "c" }));
        await Assert.ThrowsAsync<OptimisticConcurrencyException>(
            () => Template.UpdateAsync(second, second with { Text = "c", Version = 1 }));

        Assert.That((first.Version, second), Is.EqualTo((1, first with { Text = "b", Version = 2 })));
        Assert.That(await Template.FindByIdAsync<Note>(1), Is.EqualTo(second));
    }

    [Test]
    public async Task UpdateWithACopy_OriginalHasBeenSavedSinceItWasACopy_DiffersFromWhatItIsNow()
    {
        var pets = Repository<Pet>();
        var first = await pets.SaveAsync(new Pet { Id = 1, Name = "a" });
        var second = await pets.UpdateAsync(first, new Pet { Id = 1, Name = "a" });
        second.Name = "b";
        await pets.SaveAsync(second);

        await pets.UpdateAsync(second, new Pet { Id = 1, Name = "a" });

        Assert.That((await Stored("pets"))["Name"], Bson.Is("'a'"));
    }

    [Test]
    public async Task UpdateWithACopy_DocumentIsGone_IsMissing()
    {
        var before = new Customer("gone");

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(
            () => Customers.UpdateAsync(before, before with { Home = new("y") }));

        Assert.That((error.IsMissing, (await AllStored("customer")).Count), Is.EqualTo((true, 0)));
    }

    [Test]
    public async Task UpdateWithACopy_ThatIsNone_IsRefused()
    {
        var (pets, pet) = (Repository<Pet>(), new Pet { Id = 1 });
        (Pet After, string Cause)[] cases =
            [(new Pet { Id = 2 }, "different ids"), (new Cat { Id = 1 }, "stored type"), (pet, "one instance")];

        foreach (var (after, cause) in cases)
        {
            var error = await Assert.ThrowsAsync<ArgumentException>(() => pets.UpdateAsync(pet, after));
            Assert.That(error.Message, Does.Contain(cause));
        }
    }

    [Test]
    public async Task UpdateById_GivesTheNewStateOrNull()
    {
        var id = (await Customers.SaveAsync(new Customer(null, "a", Credit: 1))).Id!;
        var raise = Builders<Customer>.Update.Inc(it => it.Credit, 5);

        Assert.That(Customers.UpdateById(id, raise), Is.EqualTo(new Customer(id, "a", Credit: 6)));
        Assert.That(await Customers.UpdateByIdAsync("absent", raise), Is.Null);
        Assert.That(await Repository<Note>().UpdateByIdAsync("no number", "{ $set: { Text: 'b' } }"), Is.Null);
        Assert.That(await AllStored("customer"), Has.Count.EqualTo(1));
    }

    [Test]
    public async Task UpdateMany_CountsThoseChanged_RaisesVersions_AndSeesOnlyItsType()
    {
        await Store("note", "{ _id: 1, Text: 'a', Version: 1 }", "{ _id: 2, Text: 'z', Version: 1 }");
        await Store("pets", "{ _id: 1, _t: 'Cat' }", "{ _id: 2, _t: 'Dog' }");

        var notes = await Repository<Note>().UpdateManyAsync(it => it.Text == "a", "{ $set: { Text: 'b' } }");
        var cats = await Repository<Cat>().UpdateManyAsync(_ => true, Builders<Cat>.Update.Set(it => it.Name, "b"));

        Assert.That((notes, cats), Is.EqualTo((1, 1)));
        Assert.That((await AllStored("note")).Select(note => note["Version"].AsInt32), Is.EqualTo([2, 1]));
    }
}

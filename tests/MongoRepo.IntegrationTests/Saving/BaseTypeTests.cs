namespace MongoRepo.IntegrationTests.Saving;

/// <summary>An entity that is handed to the template as one of its base types.</summary>
public sealed class BaseTypeTests : DatabaseTest
{
    public interface IKeyed
    {
        int Id { get; }
    }

    public abstract class Keyed : IKeyed
    {
        public int Id { get; set; }
        public string? Text { get; set; }
    }

    [Document("bills")]
    public sealed class Bill : Keyed;

    public sealed class Memo : Keyed;

    [TestCase("class")]
    [TestCase("interface")]
    [TestCase("object")]
    public Task SaveUpdateAndDelete_ReachTheEntitysOwnDocument(string type) => type switch
    {
        "class" => Through<Keyed>(),
        "interface" => Through<IKeyed>(),
        _ => Through<object>(),
    };

    [Test]
    public async Task SaveAll_NewEntitiesOfSeveralTypes_GoWhereTheirClassesSay_AndOneRefusalStopsNoOther()
    {
        await Store("bills", "{ _id: 1 }");
        Keyed[] entities = [new Bill { Id = 1 }, new Memo { Id = 1 }, new Bill { Id = 2 }];

        var error = await Assert.ThrowsAsync<DuplicateKeyException>(() => Template.InsertAllAsync(entities));

        Assert.That(error.Failures.Single().Index, Is.Zero);
        Assert.That(await AllStored("bills"), Has.Count.EqualTo(2));
        Assert.That((await Stored("keyed"))["_t"], Bson.Is("'Memo'"));
    }

    [Test]
    public async Task RepositoryOfTheBase_KeepsItsCollection_AndSoDoWhatItHasLoaded()
    {
        await Repository<Keyed>().SaveAllAsync([new Bill { Id = 1 }, new Memo { Id = 2 }]);
        await Template.SaveAsync(new Memo { Id = 2, Text = "another" });
        var loaded = await Repository<Keyed>().FindAllAsync();

        loaded.ToList().ForEach(entity => entity.Text = "edited");
        await Template.SaveAllAsync(loaded);

        Assert.That((await AllStored("keyed")).Select(it => it["Text"].AsString), Is.EqualTo(["edited", "edited"]));
        Assert.That((await Stored("memo"))["Text"], Bson.Is("'another'"));
        Assert.That(await AllStored("bills"), Is.Empty);
    }

    private async Task Through<T>()
        where T : class
    {
        await Store("bills", "{ _id: 1 }");
        await Store("memo", "{ _id: 1 }");
        Keyed[] loaded = [(await Template.FindByIdAsync<Bill>(1))!, (await Template.FindByIdAsync<Memo>(1))!];

        foreach (var (entity, collection) in loaded.Zip(["bills", "memo"]))
        {
            entity.Text = "saved";
            await Template.SaveAsync((T)(object)entity);
            Assert.That(await Stored(collection), Bson.Is("{ _id: 1, Text: 'saved' }"));

            entity.Text = "updated";
            await Template.UpdateAsync((T)(object)entity);
            Assert.That(await Stored(collection), Bson.Is("{ _id: 1, Text: 'updated' }"));

            Assert.That(await Template.DeleteAsync((T)(object)entity));
            Assert.That(await AllStored(collection), Is.Empty);
        }

        Assert.That(await Template.ListCollectionsAsync(), Is.EqualTo(["bills", "memo"]));
    }
}

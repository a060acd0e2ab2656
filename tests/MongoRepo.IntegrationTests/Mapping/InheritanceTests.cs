using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Driver.Linq;

namespace MongoRepo.IntegrationTests.Mapping;

public sealed class InheritanceTests : DatabaseTest
{
    [Document("animals")]
    public abstract record Animal(int Id, string Name);

    public record Dog(int Id, string Name, int BarkVolume) : Animal(Id, Name);

    public sealed record Puppy(int Id, string Name) : Dog(Id, Name, 1);

    [TypeAlias("feline")]
    public sealed record Cat(int Id, string Name) : Animal(Id, Name);

    public interface IShape
    {
        int Size { get; }
    }

    public sealed record Circle([property: Field("s")] int Size) : IShape;

    public readonly record struct Square([property: Field("s")] int Size) : IShape;

    public sealed record Drawing(int Id, IShape Main, List<IShape> Others);

    public abstract class Entity
    {
        public string? Id { get; set; }
    }

    public sealed class Invoice : Entity;

    [BsonDiscriminator(RootClass = true)]
    public record Vehicle(int Id);

    public sealed record Truck(int Id) : Vehicle(Id);

    public interface IDogs : IRepository<Dog>
    {
        Task<long> DeleteByNameAsync(string name);
        Task<IReadOnlyList<string>> FindDistinctNameByAsync();
    }

    public interface IDrawings : IRepository<Drawing>
    {
        Task<long> CountByMainSizeAsync(int size);
    }

    protected override void Configure(MongoRepoOptions options) => options.Mapping.FieldNaming = FieldNaming.CamelCase;

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<IDogs>().AddRepository<IDrawings>();

    [Test]
    public async Task Insert_Subtypes_ShareTheCollectionAndComeBackAsThemselves()
    {
        await Repository<Animal>().InsertAsync(new Cat(1, "c"));
        await Get<IDogs>().InsertAsync(new Dog(2, "d", 5));

        Assert.That(new BsonArray(await AllStored("animals")), Bson.Is(
            "[{ _id: 1, _t: 'feline', name: 'c' }, { _id: 2, _t: 'Dog', name: 'd', barkVolume: 5 }]"));
        Assert.That(
            await Repository<Animal>().FindAllAsync(), Is.EqualTo<Animal[]>([new Cat(1, "c"), new Dog(2, "d", 5)]));
    }

    [Test]
    public async Task SubclassRepository_EveryOperation_SeesItsOwnTypeOnly()
    {
        var dogs = Get<IDogs>();
        await Repository<Animal>().SaveAllAsync([new Cat(1, "c"), new Dog(2, "d", 5), new Puppy(3, "p")]);

        Assert.That((await dogs.FindAllAsync()).Select(dog => dog.Id), Is.EquivalentTo([2, 3]));
        Assert.That(await dogs.CountAsync(), Is.EqualTo(2));
        Assert.That(await dogs.AsQueryable().CountAsync(), Is.EqualTo(2));
        Assert.That(await dogs.FindDistinctNameByAsync(), Is.EqualTo(["d", "p"]));
        Assert.That(await dogs.FindByIdAsync("1"), Is.Null);
        Assert.That(await dogs.DeleteByIdAsync("1"), Is.False);
        Assert.That(await dogs.DeleteByNameAsync("c"), Is.Zero);
        await Assert.ThrowsAsync<DuplicateKeyException>(() => dogs.SaveAsync(new Dog(1, "impostor", 0)));
        Assert.That(await dogs.DeleteAllAsync(), Is.EqualTo(2));
        Assert.That(await Stored("animals"), Bson.Is("{ _id: 1, _t: 'feline', name: 'c' }"));
    }

    [Test]
    public async Task Lambdas_GoDownToASubtype_UseTheContainersNames()
    {
        var animals = Repository<Animal>();
        await animals.SaveAllAsync([new Cat(1, "c"), new Dog(2, "d", 5), new Puppy(3, "p")]);

        Assert.That(await animals.CountAsync(each => each is Dog && ((Dog)each).BarkVolume > 1), Is.EqualTo(1));
        Assert.That(animals.AsQueryable().OfType<Dog>().Sum(dog => dog.BarkVolume), Is.EqualTo(6));
    }

    [Test]
    public async Task Save_InterfaceTypedMembers_RoundTripAndCanBeQueried()
    {
        await Get<IDrawings>().SaveAsync(new Drawing(1, new Circle(3), [new Square(4)]));

        var read = (await Get<IDrawings>().FindByIdAsync("1"))!;
        Assert.That((read.Main, read.Others[0]), Is.EqualTo(((IShape)new Circle(3), (IShape)new Square(4))));
        Assert.That((await Stored("drawing"))["main"], Bson.Is("{ _t: 'Circle', s: 3 }"));
        Assert.That(await Get<IDrawings>().CountByMainSizeAsync(3), Is.EqualTo(1));
    }

    [TestCase("_t: 'Dog'")]
    [TestCase("_t: 'System.Diagnostics.Process, System.Diagnostics.Process'")]
    [TestCase("_t: 5")]
    [TestCase("size: 1")]
    public async Task Find_StoredNameIsNoSubtype_IsRefused(string field)
    {
        await Store("drawing", $"{{ _id: 1, main: {{ {field} }} }}");

        var error = await Assert.ThrowsAsync<MappingException>(() => Get<IDrawings>().FindAllAsync());

        Assert.That(error.Message, Does.Contain("field 'main'").And.Contain("IShape"));
    }

    [Test]
    public async Task Save_BaseClassNamesNoCollection_SubclassHasItsOwnAndNoTypeName()
    {
        await Repository<Invoice>().SaveAsync(new Invoice { Id = "a" });

        Assert.That(await Stored("invoice"), Bson.Is("{ _id: 'a' }"));
    }

    [Test]
    public async Task Insert_RootClassOfTheDriver_StoresTheWholeLineage()
    {
        await Repository<Vehicle>().InsertAllAsync([new Vehicle(1), new Truck(2)]);

        Assert.That(new BsonArray(await AllStored("vehicle")), Bson.Is(
            "[{ _id: 1, _t: 'Vehicle' }, { _id: 2, _t: ['Vehicle', 'Truck'] }]"));
        Assert.That(await Repository<Vehicle>().FindByIdAsync("2"), Is.TypeOf<Truck>());
    }
}

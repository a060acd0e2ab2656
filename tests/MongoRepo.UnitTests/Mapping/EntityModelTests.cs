using System.Numerics;
using MongoRepo.Mapping.Discovery;

namespace MongoRepo.UnitTests.Mapping;

public sealed class EntityModelTests
{
    public sealed record NoId(string Name);

    public sealed record TwoIds([property: Id] int A, [property: Id] int B);

    public sealed record ListId(List<int> Id);

    public sealed record TextVersion(int Id, [property: Version] string Version);

    public sealed record Clash(int Id, string Name, [property: Field("Name")] string Other);

    public sealed record Dotted(int Id, [property: Field("a.b")] string Name);

    public sealed record WithAction(int Id, Action Callback);

    public sealed record Inner(BigInteger Huge);

    public sealed record WithUnstorable(int Id, List<Inner> Items);

    [Document("")]
    public sealed record Nameless(int Id);

    [Document(Database = "audit")]
    public sealed record Elsewhere(int Id);

    public sealed class Opaque(string text)
    {
        private readonly string _hidden = text;

        public string Value => _hidden;
    }

    public sealed record WithOpaque(int Id, Opaque Code);

    public sealed record TupleId((int, int) Id);

    public sealed record WithColor(int Id, System.Drawing.Color Color);

    public sealed class CapturedId(int id, DateTime now)
    {
        public int Id => id;
        public DateTime Created { get; set; } = now;
    }

    public sealed record ToText(int Id, [property: DbRef] string Other);

    public sealed record ToNoId(int Id, [property: DbRef] NoId Other);

    public sealed record ByUnknownKey(int Id, [property: DocumentReference(Key = "Idd")] ByUnknownKey Other);

    public sealed record ToElsewhere(int Id, [property: DbRef] Elsewhere Other);

    [TestCase(typeof(NoId), "NoId has no id")]
    [TestCase(typeof(TwoIds), "[Id] on both 'A' and 'B'")]
    [TestCase(typeof(ListId), "MongoDB refuses as an id")]
    [TestCase(typeof(TupleId), "MongoDB refuses as an id")]
    [TestCase(typeof(WithColor), "Color.Name would be stored, but could not be read back")]
    [TestCase(typeof(CapturedId), "CapturedId.Id would be stored, but could not be read back")]
    [TestCase(typeof(TextVersion), "has [Version], but is a String")]
    [TestCase(typeof(Clash), "would store both 'Name' and 'Other'")]
    [TestCase(typeof(Dotted), "cannot be stored as 'a.b'")]
    [TestCase(typeof(WithAction), "Action has no stored form")]
    [TestCase(typeof(WithUnstorable), "field 'Items.Huge': BigInteger has no stored form")]
    [TestCase(typeof(Nameless), "cannot be stored in a collection named ''")]
    [TestCase(typeof(Elsewhere), "Set MongoRepoOptions.Databases[\"audit\"]")]
    [TestCase(typeof(WithOpaque), "Opaque has no stored form")]
    [TestCase(typeof(ToText), "ToText.Other is marked as a reference, but holds String")]
    [TestCase(typeof(ToNoId), "ToNoId.Other cannot refer to its target. NoId has no id")]
    [TestCase(typeof(ByUnknownKey), "no property 'Idd' to be the Key. Did you mean 'Id'?")]
    [TestCase(typeof(ToElsewhere), "Set MongoRepoOptions.Databases[\"audit\"]")]
    public void Resolve_EntityThatCannotWork_SaysWhy(Type entity, string cause)
    {
        using var services = Offline.Container();

        var error = Assert.Throws<RepositoryDefinitionException>(
            () => services.GetRequiredService(typeof(IRepository<>).MakeGenericType(entity)));

        Assert.That(error.Message, Does.Contain(cause));
    }

    [Test]
    public void DriverRegistrations_ThisDriver_HasEveryFieldThatIsRead() =>
        Assert.That(DriverFields.Require, Throws.Nothing);
}

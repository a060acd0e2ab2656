using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Mapping;

public sealed class DriverStateTests : DatabaseTest
{
    private const string Serial = "00112233-4455-6677-8899-aabbccddeeff";

    public sealed record Note(int Id, string LongText);

    [Test]
    public async Task TwoContainers_OtherNamingAndDatabase_DoNotAffectEachOther()
    {
        await using var other = await MongoTestContext.StartAsync(
            configure: options => options.Mapping.FieldNaming = FieldNaming.CamelCase);
        var camel = other.Get<IRepository<Note>>();

        await camel.SaveAsync(new Note(1, "camel"));
        await Repository<Note>().SaveAsync(new Note(1, "declared"));

        var elsewhere = TestServer.Client.GetDatabase(other.DatabaseName).GetCollection<BsonDocument>("note");
        Assert.That(await Stored("note"), Bson.Is("{ _id: 1, LongText: 'declared' }"));
        Assert.That(await elsewhere.Find("{}").SingleAsync(), Bson.Is("{ _id: 1, longText: 'camel' }"));
        Assert.That(await camel.CountAsync(note => note.LongText == "camel"), Is.EqualTo(1));
    }

    [Test]
    public async Task SavesLambdasAndLinq_InANewProcess_RegisterNothingWithTheDriver()
    {
        using var process = ChildProcess.Scenario("untouched-driver", DatabaseName);

        Assert.That(await process.Finish(), Is.EqualTo(["1", "1", "9", "class maps: 0"]));
    }

    [TestCase("own-class-map", "{ _id: 1, Grade: 'High', Parts: [{ _t: 'screw', PartName: null }], n: 'Lathe' }",
        "00000000-0000-0000-0000-000000000000")]
    [TestCase("own-convention", $$"""
        { _id: 1, fullName: 'Lathe', grade: 'High', parts: [{ _t: 'Screw', partName: null, length: 0 }],
          serial: UUID('{{Serial}}') }
        """, Serial)]
    [TestCase("own-serializers", $$"""
        { _id: 1, FullName: 'Lathe', Grade: 1, Parts: [{ kind: 'Screw', PartName: null, Length: 0 }],
          Serial: CSUUID('{{Serial}}') }
        """, Serial)]
    [TestCase("driver-used-first", $$"""
        { _id: 1, fullName: 'Lathe', grade: 1, parts: [{ _t: 'Screw', partName: null, length: 0 }],
          serial: UUID('{{Serial}}') }
        """, Serial)]
    [TestCase("driver-mapped-first", $$"""
        { _id: 1, FullName: 'Lathe', Grade: 'High', Parts: [{ _t: 'Screw', PartName: null, Length: 0 }],
          Serial: UUID('{{Serial}}') }
        """, Serial)]
    public async Task Save_AfterTheApplicationSetUpTheDriver_KeepsItsChoices(string name, string stored, string serial)
    {
        using var process = ChildProcess.Scenario(name, DatabaseName);

        Assert.That(await process.Finish(), Is.EqualTo([$"Lathe {serial} Screw"]));
        Assert.That(await Stored("machine"), Bson.Is(stored));
    }

    [Test]
    [Platform(Exclude = "Win", Reason = "Windows ignores TZ.")]
    public async Task Dates_InAnotherTimeZone_UnspecifiedIsUtcAndLocalIsConverted()
    {
        using var process = ChildProcess.Scenario("dates", DatabaseName, ("TZ", "America/New_York"));

        Assert.That(await process.Finish(), Is.EqualTo(
        [
            "-04:00:00",
            "Unspecified 2024-07-01T12:00:00.0000000Z 12Z 12Z 12Z 12Z 12Z",
            "Utc 2024-07-01T12:00:00.0000000Z 12Z 12Z 12Z 12Z 12Z",
            "Local 2024-07-01T16:00:00.0000000Z 16Z 16Z 16Z 16Z 16Z",
            "2 2",
        ]));
    }
}

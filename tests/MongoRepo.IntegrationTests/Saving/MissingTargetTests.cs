using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Options;

namespace MongoRepo.IntegrationTests.Saving;

/// <summary>The targets 8 and 9 are missing while their owner is loaded.</summary>
[TestFixture(false, false)]
[TestFixture(false, true)]
[TestFixture(true, false)]
public sealed class MissingTargetTests(bool tracks, bool omitsNulls) : DatabaseTest
{
    public sealed record Tag(int Id);

    public sealed record Line
    {
        public int Count { get; set; }
        [DocumentReference] public Tag? Tag { get; set; }
    }

    public record struct Pin([property: DocumentReference] Tag? Tag, int X);

    public sealed record Post
    {
        public int Id { get; set; }
        public string? Text { get; set; }
        [DbRef] public Tag? Main { get; set; }
        [DocumentReference] public List<Tag> Tags { get; set; } = [];
        [DocumentReference] public Dictionary<string, Tag> Named { get; set; } = [];
        [DocumentReference] public Dictionary<string, List<Tag>> Groups { get; set; } = [];
        public List<Line> Lines { get; set; } = [];
        public Pin Pin { get; set; }
        public Line? Last { get; set; }

        [DocumentReference]
        [BsonDictionaryOptions(DictionaryRepresentation.ArrayOfDocuments)]
        public Dictionary<string, Tag?> Pairs { get; set; } = [];
    }

    private const string Document = """
        { _id: 1, Text: 'a', Main: { $ref: 'tag', $id: 9, note: 'x' }, Tags: [8, 1, 9, 2], Named: { a: 1, b: 9 },
          Groups: { g: [9, 1] }, Lines: [{ Count: 1, Tag: 1 }, { Count: 2, Tag: 9 }], Pin: { Tag: 9, X: 1 },
          Last: { Count: 1, Tag: 9 }, Pairs: [{ k: 'p', v: 9 }] }
        """;

    private Post _post = null!;

    protected override void Configure(MongoRepoOptions options) =>
        (options.TrackChanges, options.Mapping.OmitNulls) = (tracks, omitsNulls);

    [SetUp]
    public async Task Load()
    {
        await Store("tag", "{ _id: 1 }", "{ _id: 2 }", "{ _id: 3 }");
        await Store("post", Document);
        _post = (await Template.FindByIdAsync<Post>(1))!;
        await Store("tag", "{ _id: 8 }", "{ _id: 9 }");
    }

    [Test]
    public async Task Save_AnotherEdit_KeepsEveryReference()
    {
        _post.Text = "b";

        await Template.SaveAsync(_post);

        Assert.That((_post.Main, _post.Tags.Count), Is.EqualTo(((Tag?)null, 2)));
        Assert.That(await Stored("post"), Bson.Is(BsonDocument.Parse(Document).Set("Text", "b")));
    }

    [Test]
    public async Task Save_EditsAroundThem_KeepThemInTheirPlaces()
    {
        _post.Tags = [_post.Tags[1], new Tag(3)];
        _post.Named.Remove("a");
        _post.Groups["g"].Add(new Tag(2));
        _post.Lines.Reverse();
        _post.Pin = _post.Pin with { X = 2 };

        await Template.SaveAsync(_post);

        var stored = await Stored("post");
        Assert.That(
            new BsonArray { stored["Tags"], stored["Named"], stored["Groups"], stored["Lines"][0], stored["Pin"] },
            Bson.Is("[[8, 9, 2, 3], { b: 9 }, { g: [9, 1, 2] }, { Count: 2, Tag: 9 }, { Tag: 9, X: 2 }]"));
    }

    [Test]
    public async Task Save_OneThatWasReplacedOrAddedAgain_DoesNotComeBackOnceItIsRemoved()
    {
        (_post.Main, _post.Named["b"]) = (new Tag(9), new Tag(2));
        _post.Tags.Add(new Tag(9));
        await Template.SaveAsync(_post);
        Assert.That((await Stored("post"))["Tags"], Bson.Is("[8, 1, 2, 9]"));

        _post.Main = null;
        _post.Named.Remove("b");
        _post.Tags.RemoveAt(2);
        await Template.SaveAsync(_post);

        var stored = await Stored("post");
        Assert.That(
            new BsonArray { stored.GetValue("Main", BsonNull.Value), stored["Tags"], stored["Named"] },
            Bson.Is("[null, [8, 1, 2], { a: 1 }]"));
    }

    [TestCase(false)]
    [TestCase(true)]
    public async Task Save_EmbeddedObjectIsReplacedByItsCopy_KeepsItsReference(bool withACopy)
    {
        var before = _post with { };
        _post.Last = _post.Last! with { Count = 2 };

        await (withACopy ? Template.UpdateAsync(before, _post) : Template.SaveAsync(_post));

        var expected = BsonDocument.Parse(Document);
        expected["Last"]["Count"] = 2;
        Assert.That(await Stored("post"), Bson.Is(expected));
    }

    [Test]
    public async Task Copy_KeepsThemAllInAnUpdate_AndThoseOfItsCollectionsInASave()
    {
        await Template.UpdateAsync(_post, _post with { Tags = [.. _post.Tags, new Tag(3)] });
        var updated = await Stored("post");
        await Template.SaveAsync(_post with { Text = "b" });

        Assert.That(updated, Bson.Is(BsonDocument.Parse(Document).Set("Tags", new BsonArray { 8, 1, 9, 2, 3 })));
        Assert.That((await Stored("post"))["Tags"], Bson.Is("[8, 1, 9, 2]"));
    }
}

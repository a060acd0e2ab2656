namespace MongoRepo.IntegrationTests.References;

public sealed class StoredFormTests : DatabaseTest
{
    private const string Hex = "5ca4bbc7a2dd94ee5816238c";

    [Document("tags")]
    public record Tag(string Id, string Code);

    public sealed record SpecialTag(string Id, string Code) : Tag(Id, Code);

    [Document("archived")]
    public sealed record ArchivedTag(string Id, string Code) : Tag(Id, Code);

    [Document(Database = "other")]
    public sealed record Remote(long Id);

    public sealed record Note([property: DbRef] Tag Tag);

    public sealed record Post
    {
        public int Id { get; init; } = 1;
        [DbRef] public Tag? Main { get; init; }
        [DbRef] public HashSet<Tag>? Tags { get; init; }
        [DbRef] public Dictionary<string, Tag>? Named { get; init; }
        [DocumentReference] public Tag? Bare { get; init; }
        [DocumentReference(Key = nameof(Tag.Code))] public Tag[]? Coded { get; init; }
        public List<Note>? Notes { get; init; }
        [DbRef] public Remote? Remote { get; init; }
        [DocumentReference] public Remote? BareRemote { get; init; }
        [DbRef] public Ref<Tag>? Lazy { get; init; }
        [DocumentReference] public List<Ref<Tag>>? LazyBare { get; init; }
    }

    public interface IPosts : IRepository<Post>
    {
        long CountByMain(Tag? tag);
        long CountByMainId(string id);
        long CountByMainNotIn(Tag[] tags);
        long CountByTagsContaining(Tag tag);
        long CountByTags(Tag[] tags);
        long CountByBare(Tag tag);
        long CountByBareId(string id);
        long CountByCodedCode(string code);
        long CountByNotesTagId(string id);
        long CountByLazy(Ref<Tag> tag);
        long CountByLazyBareId(string id);
    }

    private static readonly Tag Plain = new(Hex, "p");

    private IPosts Posts => Get<IPosts>();

    protected override void Configure(MongoRepoOptions options) => options.Mapping.OmitNulls = true;

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IPosts>();

    [Test]
    public async Task EveryKindOfReference_IsStoredAsDocumented_AndReadBack()
    {
        var post = await StoreFullPost();

        var tag = $"{{ $ref: 'tags', $id: ObjectId('{Hex}') }}";
        Assert.That(await Stored("post"), Bson.Is($$"""
            { _id: 1, Main: {{tag}}, Tags: [{ $ref: 'tags', $id: 's' }], Named: { a: { $ref: 'archived', $id: 'a' } },
              Bare: ObjectId('{{Hex}}'), Coded: ['s1', 'p'], Notes: [{ Tag: {{tag}} }],
              Remote: { $ref: 'remote', $id: NumberLong(7), $db: '{{OtherDatabaseName}}' }, BareRemote: NumberLong(7),
              Lazy: {{tag}}, LazyBare: ['s'] }
            """));
        var read = (await Posts.FindByIdAsync("1"))!;
        Assert.That(
            new object?[] { read.Main, read.Tags, read.Named, read.Coded, read.Remote, read.BareRemote, read.LazyBare },
            Is.EqualTo([post.Main, post.Tags, post.Named, post.Coded, post.Remote, (object?)post.Remote,
                post.LazyBare]));
        Assert.That(new[] { read.Bare, read.Coded![1], read.Notes![0].Tag }, Is.All.SameAs(read.Main));
        Assert.That(read.Named!["a"], Is.TypeOf<ArchivedTag>());
    }

    [Test]
    public async Task Queries_CompareAReferenceWithAnEntityOrItsId()
    {
        var post = await StoreFullPost();
        await Posts.InsertAsync(new Post { Id = 2 });
        var special = post.Tags!.Single();
        Tag[] both = [Plain, special];

        long[] counts =
        [
            Posts.CountByMain(Plain), Posts.CountByMain(null), Posts.CountByMainId(Hex), Posts.CountByMainNotIn(both),
            Posts.CountByTagsContaining(special), Posts.CountByTags([special]), Posts.CountByBare(Plain),
            Posts.CountByBareId(Hex), Posts.CountByCodedCode("s1"), Posts.CountByNotesTagId(Hex),
            Posts.CountByLazy(Plain), Posts.CountByLazyBareId("s"),
            await Posts.CountAsync(it => it.Main == Plain), await Posts.CountAsync(it => it.Main!.Id == Hex),
            await Posts.CountAsync(it => both.Contains(it.Main)), await Posts.CountAsync(it => it.Bare == Plain),
            await Posts.CountAsync(it => it.Bare!.Id == Hex), await Posts.CountAsync(it => it.Tags!.Contains(special)),
            await Posts.CountAsync(it => it.Tags!.Any(tag => tag.Id == "s")),
            await Posts.CountAsync(it => it.Tags!.Any(tag => tag.Id != Hex)),
            await Posts.CountAsync(it => it.Lazy == Plain), await Posts.CountAsync(it => it.Lazy!.Id == (object)Hex),
            Posts.AsQueryable().Count(it => it.Main != Plain),
        ];

        Assert.That(
            counts,
            Is.All.EqualTo(1),
            string.Join('\n', Commands.Named("aggregate").Select(it => it.Body["pipeline"][0])));
        var error = await Assert.ThrowsAsync<MappingException>(() => Posts.CountAsync(it => it.Main!.Code == "p"));
        Assert.That(error.Message, Does.StartWith("Post.Main is a reference"));
    }

    [Test]
    public async Task LoadAndSave_DbRefsWithExtraFieldsTextIdsOrAnotherDatabase_StayAsTheyWere()
    {
        await Store("tags", $"{{ _id: '{Hex}', Code: 'text id' }}");
        await Store("other/tags", "{ _id: 'far', Code: 'f' }");
        var stored = $$"""
            { _id: 1, Main: { $ref: 'tags', $id: '{{Hex}}', note: 1 }, Bare: '{{Hex}}',
              Tags: [{ $ref: 'tags', $id: 'far', $db: '{{OtherDatabaseName}}' }], Lazy: { $ref: 'tags', $id: 0, x: 2 } }
            """;
        await Store("post", stored);

        var post = await Posts.SaveAsync((await Posts.FindByIdAsync("1"))!);

        Assert.That((post.Main!.Code, post.Tags!.Single().Code), Is.EqualTo(("text id", "f")));
        Assert.That(await Stored("post"), Bson.Is(stored));
        Assert.That((Posts.CountByMain(Plain), Posts.CountByBareId(Hex)), Is.EqualTo((1, 1)));
    }

    [Test]
    public async Task LazyReference_DoesNoIoUntilAsked_AndLoadsManyAtOnce()
    {
        await Repository<Tag>().InsertAllAsync([new("a", "1"), new("b", "2")]);
        await Posts.InsertAllAsync("abza".Select((id, n) => new Post { Id = n, Lazy = Ref.ToId<Tag>($"{id}") }));
        Commands.Clear();
        var lazy = (await Posts.FindAllAsync(Sort.By("Id"))).Select(post => post.Lazy!).ToList();

        Assert.That((lazy[0].Id, lazy[0].IsLoaded, lazy[0].Value), Is.EqualTo(((object)"a", false, (Tag?)null)));
        Assert.That(Commands.Names, Is.EqualTo(["find"]));
        Assert.That((await lazy.LoadAllAsync()).Select(tag => tag.Code), Is.EqualTo(["1", "2", "1"]));
        Assert.That((await lazy[2].LoadAsync(), lazy[1].Load()!.Code), Is.EqualTo(((Tag?)null, "2")));
        Assert.That(Commands.Names, Is.EqualTo(["find", "find"]));
    }

    [Test]
    public async Task Save_RefersToAnUnsavedEntityWithNoCascade_NamesTheMember()
    {
        var error = await Assert.ThrowsAsync<MappingException>(
            () => Posts.SaveAsync(new Post { Notes = [new Note(new Tag(null!, "new"))] }));

        Assert.That(error.Message, Does.Contain("Note.Tag refers to a Tag that has not been saved"));
        Assert.That(Commands.All, Is.Empty);
    }

    [Test]
    public async Task ForDatabase_PutsEntitiesAndTheirTargetsThere_AndRemembersWhereATargetIs()
    {
        var other = Template.ForDatabase("other");
        var far = await other.SaveAsync(new Tag("far", "f"));
        await other.GetRepository<IPosts>().InsertAsync(new Post { Main = far, Bare = far });
        await Posts.InsertAsync(new Post { Main = far });

        Assert.That((await other.GetRepository<IRepository<Post>>().FindAllAsync())[0].Bare, Is.EqualTo(far));
        Assert.That((await Stored("other/post"))["Main"], Bson.Is("{ $ref: 'tags', $id: 'far' }"));
        Assert.That((await Posts.FindAllAsync())[0].Main, Is.EqualTo(far));
        var error = await Assert.ThrowsAsync<MappingException>(() => Posts.SaveAsync(new Post { Bare = far }));
        Assert.That(error.Message, Does.Contain("Use [DbRef]"));
    }

    private async Task<Post> StoreFullPost()
    {
        var special = await Template.SaveAsync(new SpecialTag("s", "s1"));
        var archived = await Template.SaveAsync(new ArchivedTag("a", "a1"));
        var remote = await Template.SaveAsync(new Remote(7));
        var plain = await Template.SaveAsync(Plain with { });
        return await Posts.InsertAsync(new Post
        {
            Main = plain,
            Tags = [special],
            Named = new() { ["a"] = archived },
            Bare = plain,
            Coded = [special, plain],
            Notes = [new Note(plain)],
            Remote = remote,
            BareRemote = remote,
            Lazy = plain,
            LazyBare = [special],
        });
    }
}

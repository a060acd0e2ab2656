namespace MongoRepo.IntegrationTests.Querying;

public sealed class ArgumentTests : DatabaseTest
{
    private static readonly string[] Texts =
    [
        "{ $ne: null }", "$name", ".*", "a+b@c.d", @"\E", "aab@cxd", "(?i)x", "[z", "nul\0here", "line\nbreak", "^$",
        "# c", "Ünï😀", "end", "end\n",
    ];

    public sealed record Text(int Id, string Name);

    public interface ITexts : IRepository<Text>
    {
        Task<List<Text>> FindByNameAsync(string name);
        Task<List<Text>> FindByNameIgnoreCaseAsync(string name);
        Task<List<Text>> FindByNameInAsync(params string[] names);
        Task<List<Text>> FindByNameInIgnoreCaseAsync(params string[] names);
        Task<List<Text>> FindByNameStartingWithAsync(string prefix);
        Task<List<Text>> FindByNameEndingWithAsync(string suffix);
        Task<List<Text>> FindByNameContainingAsync(string part);
        Task<List<Text>> FindByNameLikeAsync(string pattern);
        Task<List<Text>> FindByOrderByIdAsync(Sort sort);
    }

    private ITexts Repository => Get<ITexts>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<ITexts>();

    [Test]
    public async Task EveryTextKeyword_TextThatLooksLikeSyntax_MatchesOnlyItself()
    {
        await Repository.InsertAllAsync(Texts.Select((text, id) => new Text(id, text)));

        foreach (var text in Texts)
        {
            await Expect(Repository.FindByNameAsync(text), other => other == text);
            await Expect(Repository.FindByNameIgnoreCaseAsync(text.ToUpperInvariant()), other => other == text);
            await Expect(Repository.FindByNameInAsync(text), other => other == text);
            await Expect(Repository.FindByNameInIgnoreCaseAsync(text), other => other == text);
            await Expect(
                Repository.FindByNameStartingWithAsync(text), it => it.StartsWith(text, StringComparison.Ordinal));
            await Expect(Repository.FindByNameEndingWithAsync(text), it => it.EndsWith(text, StringComparison.Ordinal));
            await Expect(Repository.FindByNameContainingAsync(text), it => it.Contains(text, StringComparison.Ordinal));
            Assert.That(await Repository.CountAsync(row => row.Name == text), Is.EqualTo(1));
        }

        await Expect(Repository.FindByNameLikeAsync(".*"), other => other.StartsWith('.'));
        await Expect(Repository.FindByNameLikeAsync("line*k"), other => other == "line\nbreak");
        await Expect(Repository.FindByNameLikeAsync(@"*\E"), other => other == @"\E");
    }

    [Test]
    public async Task Like_AtTheLimitOfWildcards_RunsAndPastItIsRefused()
    {
        await Repository.InsertAllAsync([new(1, new string('a', 5000)), new(2, new string('a', 5000) + "b")]);
        var pattern = string.Concat(Enumerable.Repeat("a*", 100)) + "b";

        Assert.That((await Repository.FindByNameLikeAsync(pattern)).Select(text => text.Id), Is.EqualTo([2]));
        var error = await Assert.ThrowsAsync<ArgumentException>(() => Repository.FindByNameLikeAsync($"*{pattern}"));
        Assert.That(error.Message, Does.Contain("at most 100"));
    }

    [Test]
    public async Task Pattern_AtTheLimitOfLength_RunsAndPastItIsRefused()
    {
        var longest = new string('a', 16_000);
        await Repository.InsertAsync(new(1, longest));

        Assert.That(await Repository.FindByNameContainingAsync(longest), Has.Count.EqualTo(1));
        await Assert.ThrowsAsync<ArgumentException>(() => Repository.FindByNameContainingAsync($"{longest}a"));
    }

    [Test]
    public async Task NullForAPatternOrAList_NamesTheParameterInTheTask()
    {
        var failed = Repository.FindByNameStartingWithAsync(null!);

        Assert.That((await Assert.ThrowsAsync<ArgumentNullException>(() => failed)).ParamName, Is.EqualTo("prefix"));
        await Assert.ThrowsAsync<ArgumentNullException>(() => Repository.FindByNameInAsync(null!));
    }

    [TestCase("Nmae", "Did you mean 'Name'?")]
    [TestCase("$natural", "Use one of: Id, Name.")]
    [TestCase("Name.Length", "String has no property 'Length'")]
    public async Task Sort_UnknownProperty_IsRefusedBeforeAnyCommand(string property, string expected)
    {
        var error =
            await Assert.ThrowsAsync<ArgumentException>(() => Repository.FindByOrderByIdAsync(Sort.By(property)));

        Assert.That(error.Message, Does.Contain(expected));
        Assert.That(Commands.All, Is.Empty);
    }

    private static async Task Expect(Task<List<Text>> found, Func<string, bool> matches) =>
        Assert.That((await found).Select(text => text.Name), Is.EquivalentTo(Texts.Where(matches)));
}

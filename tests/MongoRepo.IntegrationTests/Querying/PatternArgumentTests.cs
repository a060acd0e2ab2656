using System.Text.RegularExpressions;

namespace MongoRepo.IntegrationTests.Querying;

public sealed class PatternArgumentTests : DatabaseTest
{
    public sealed record Word(int Id, string Text);

    public interface IWords : IRepository<Word>
    {
        [Query("{ Text: { $regex: '?0' } }")]
        List<Word> Quoted(Regex pattern);

        [Query("{ Text: { $regex: ?0, $options: 's' } }")]
        List<Word> WithOptions(Regex pattern);

        [Query("{ Text: /^?0$/ }")]
        List<Word> Whole(Regex pattern);

        [Query("{ $expr: { $regexMatch: { input: '$Text', regex: '^?0$' } } }")]
        List<Word> WholeInAnExpression(Regex pattern);

        [Query(@"{ Text: /^\Q?0\E$/ }")]
        List<Word> Exactly(string text);

        [Query(@"{ Text: { $regex: '^\\Qa.?0.\\E' } }")]
        List<Word> AmidQuotedText(string text);

        [Query(@"{ Text: /^\Q?0\E+$/ }")]
        List<Word> Repeated(string text);

        [Query(@"{ Text: /^\\Q?0/ }")]
        List<Word> AfterABackslash(string text);
    }

    public interface IMisplaced : IRepository<Word>
    {
        [Query("{ Text: 'a?0' }")]
        List<Word> InText(Regex pattern);
    }

    private static readonly Word[] All =
    [
        .. new[] { "ab", "AB", "abab", "b", "cab", "a.b", "a.+.", "ax+x", @"\E.*", @"\Q.", "a b" }
            .Select((text, index) => new Word(index + 1, text)),
    ];

    private IWords Words => Get<IWords>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IWords>();

    [SetUp]
    public Task Fill() => Words.InsertAllAsync(All);

    [TestCase("a.b|b", RegexOptions.None)]
    [TestCase("^ab", RegexOptions.IgnoreCase)]
    [TestCase("a b # a comment", RegexOptions.IgnorePatternWhitespace)]
    public void Regex_WhereverAPatternStands_IsOneWithItsOptions(string pattern, RegexOptions options)
    {
        var regex = new Regex(pattern, options);
        var anywhere = All.Where(word => regex.IsMatch(word.Text)).ToList();
        var whole = All.Where(word => regex.Match(word.Text).Value == word.Text).ToList();

        Assert.That(whole, Is.Not.Empty);
        Assert.That(Words.Quoted(regex), Is.EquivalentTo(anywhere));
        Assert.That(Words.WithOptions(regex), Is.EquivalentTo(anywhere));
        Assert.That(Words.Whole(regex), Is.EquivalentTo(whole));
        Assert.That(Words.WholeInAnExpression(regex), Is.EquivalentTo(whole));
    }

    [Test]
    public void Text_BetweenQuotingEscapes_IsText()
    {
        Assert.That(All.Select(word => Words.Exactly(word.Text).Single()), Is.EqualTo(All));
        Assert.That(Words.AmidQuotedText("+").Select(word => word.Text), Is.EqualTo(["a.+."]));
        Assert.That(Words.Repeated("ab").Select(word => word.Text), Is.EqualTo(["ab", "abab"]));
        Assert.That(Words.AfterABackslash(".").Select(word => word.Text), Is.EqualTo([@"\Q."]));
    }

    [Test]
    public void Regex_InPlainText_IsRefused() => Assert.That(
        Template.GetRepository<IMisplaced>,
        Throws.TypeOf<RepositoryDefinitionException>().With.Message.Contains("cannot be a part of plain text"));
}

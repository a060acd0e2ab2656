using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text.Json;

namespace MongoRepo.UnitTests.Paging;

public sealed class PagingValueTests
{
    [Test]
    public void Sort_ByLambdas_HasTheirPaths()
    {
        var sort = Sort.By<Querying.Person>(person => person.Boss!.Address.City)
            .ThenByDescending((Querying.Person person) => person.Age)
            .ThenBy<Tuple<DateTime?>>(row => row.Item1!.Value);

        Assert.That(sort, Is.EqualTo(Sort.Parse("Boss.Address.City;Age,desc;Item1")));
    }

    [Test]
    public void Sort_ByALambdaThatIsNoProperty_IsRefused()
    {
        Assert.Throws<ArgumentException>(() => Sort.By<Querying.Person>(person => -person.Age));
        Assert.Throws<ArgumentException>(() => Sort.By<Querying.Person>(person => (byte)person.Age));
        Assert.Throws<ArgumentException>(() => Sort.By<Querying.Person>(person => person));
        Assert.Throws<ArgumentException>(() => Sort.By<Querying.Person>(_ => DateTime.Now.Day));
    }

    private static readonly ScrollPosition Position =
        ScrollPosition.After(BsonDocument.Parse("{ Age: -1, _id: 1 }"), [36, "a/b+c"]);

    [TestCase("age,desc", "age,desc")]
    [TestCase(" city ; age , DESC ", "city,asc;age,desc")]
    [TestCase("a,b,desc,c", "a,desc;b,desc;c,asc")]
    [TestCase("desc", "desc,asc")]
    [TestCase("", "")]
    public void SortParse_ReadsNamesAndDirections(string text, string expected) =>
        Assert.That(Sort.Parse(text).ToString(), Is.EqualTo(expected));

    [Test]
    public void SortParse_EmptyNameOrTooManyKeys_IsRefused()
    {
        Assert.Throws<FormatException>(() => Sort.Parse(",desc"));
        Assert.Throws<FormatException>(() => Sort.Parse(string.Join(',', Enumerable.Repeat("a", 32))));
    }

    [TestCase(-1, 10, "number")]
    [TestCase(0, 0, "size")]
    [TestCase(0, 100_001, "size")]
    [TestCase(int.MaxValue, 2, "number")]
    public void PageRequest_OutOfRange_NamesTheParameter(int number, int size, string parameter) => Assert.That(
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new PageRequest(number, size))!.ParamName,
        Is.EqualTo(parameter));

    [TestCase(0, 0, 0, false, false)]
    [TestCase(0, 11, 2, true, false)]
    [TestCase(1, 20, 2, false, true)]
    public void Page_DerivesItsPlace(int number, long total, long pages, bool hasNext, bool hasPrevious)
    {
        var page = new Page<int>([], number, 10, total);

        Assert.That((page.TotalPages, page.HasNext, page.HasPrevious), Is.EqualTo((pages, hasNext, hasPrevious)));
    }

    [Test]
    public void ScrollToken_RoundTripsThroughAUrlAndJson()
    {
        Assert.That(Position.ToString(), Does.Match("^[A-Za-z0-9_-]+$"));
        Assert.That(ScrollPosition.Parse(Position.ToString()), Is.EqualTo(Position));
        Assert.That(
            JsonSerializer.Deserialize<ScrollPosition>(JsonSerializer.Serialize(Position)), Is.EqualTo(Position));
    }

    [Test]
    public void ScrollToken_AnyCharacterChangedOrCutOff_IsRefused()
    {
        var token = Position.ToString();
        var changed = token.Select((old, at) => token.Remove(at, 1).Insert(at, old == 'A' ? "w" : "A"));
        var cut = Enumerable.Range(1, token.Length - 1).Select(length => token[..length]);

        foreach (var damaged in changed.Concat(cut).Append("not a token!"))
        {
            Assert.That(() => ScrollPosition.Parse(damaged), Throws.TypeOf<FormatException>(), damaged);
        }
    }

    [Test]
    public void ScrollToken_ValidCheckButEndlessNesting_IsRefusedWithoutAStackOverflow()
    {
        const int depth = 100_000;
        var opening = Enumerable.Range(0, depth)
            .SelectMany(level => BitConverter.GetBytes(((depth - level) * 8) + 5).Concat<byte>([3, (byte)'k', 0]));
        byte[] body = [.. opening, 5, 0, 0, 0, .. new byte[depth + 1]];

        var token = Base64Url.EncodeToString([.. body, .. SHA256.HashData(body)[..4]]);

        Assert.That(ScrollPosition.TryParse(token, out _), Is.False);
    }
}

using System.Reflection;
using System.Text.RegularExpressions;
using CsCheck;

namespace MongoRepo.IntegrationTests.Querying;

/// <summary>Random method names, each with a C# predicate that is built beside it and not from it.</summary>
public sealed class DerivedQueryProperties : DatabaseTest
{
    private const StringComparison Exact = StringComparison.Ordinal;
    private const StringComparison Loose = StringComparison.OrdinalIgnoreCase;

    private static readonly Gen<string> Word = Gen.String[Gen.Char["abAB.$"], 0, 3];
    private static readonly Gen<int> Number = Gen.Int[0, 6];

    public sealed record Address(string? City);

    public sealed record Person(int Id, string? Name, int? Age, bool LoggedIn, List<int> Marks, Address? Home);

    private sealed record Part(string Words, Func<Person, bool> Holds, params object[] Arguments);

    private sealed record Query(string Name, object[] Arguments, Func<IEnumerable<Person>, IEnumerable<Person>> Run);

    [Test]
    public async Task RandomMethods_OnRandomData_AgreeWithLinqToObjects()
    {
        var people = Gen.Select(Word.Null(), Number.Nullable(), Gen.Bool, Number.List[0, 3], Word.Null(), Gen.Bool)
            .Cases(80)
            .Select((it, id) => new Person(id, it.Item1, it.Item2, it.Item3, it.Item4, it.Item6 ? new(it.Item5) : null))
            .ToList();
        await Repository<Person>().InsertAllAsync(people);
        var queries = Queries().Cases(400).DistinctBy(query => query.Name).ToList();
        var type = EmittedInterface.Declare<Person>(queries.Select(query =>
            new EmittedMethod(query.Name, typeof(List<Person>), [.. query.Arguments.Select(it => it.GetType())])));
        var repository = Container(add: builder => builder.AddRepository(type)).GetRequiredService(type);

        foreach (var query in queries)
        {
            var found = (List<Person>)type.GetMethod(query.Name)!
                .Invoke(repository, BindingFlags.DoNotWrapExceptions, null, query.Arguments, null)!;

            Assert.That(
                found.Select(person => person.Id),
                Is.EqualTo(query.Run(people).Select(person => person.Id)),
                $"{query.Name}({string.Join(", ", query.Arguments)})");
        }

        Assert.That(queries.Count(query => query.Run(people).Count() is > 0 and < 80), Is.GreaterThan(200));
    }

    private static Gen<Query> Queries() => Gen.Select(
        Parts().List[1, 3].List[1, 2],
        Gen.Bool,
        Gen.OneOf(0, 0, 5),
        (alternatives, descending, top) => new Query(
            $"Find{(top > 0 ? $"Top{top}" : "")}By" +
            string.Join("Or", alternatives.Select(parts => string.Join("And", parts.Select(part => part.Words)))) +
            $"OrderByAge{(descending ? "Desc" : "Asc")}Id",
            [.. alternatives.SelectMany(parts => parts).SelectMany(part => part.Arguments)],
            people =>
            {
                var matches = people.Where(person => alternatives.Any(parts => parts.All(part => part.Holds(person))));
                var ordered = descending ? matches.OrderByDescending(it => it.Age) : matches.OrderBy(it => it.Age);
                return ordered.ThenBy(person => person.Id).Take(top > 0 ? top : int.MaxValue);
            }));

    private static Gen<Part> Parts() => Gen.Select(Word, Word, Number, Number).SelectMany((text, other, low, high) =>
        Gen.OneOf([
            .. TextParts("Name", person => person.Name, text, other),
            .. TextParts("HomeCity", person => person.Home?.City, text, other),
            .. OtherParts(low, high),
        ]));

    private static Part[] TextParts(string path, Func<Person, string?> of, string text, string other) =>
    [
        new(path, it => of(it) == text, text),
        new($"{path}Not", it => of(it) != text, text),
        new($"{path}IgnoreCase", it => string.Equals(of(it), text, Loose), text),
        new($"{path}GreaterThan", it => of(it) is { } value && string.CompareOrdinal(value, text) > 0, text),
        new($"{path}StartingWith", it => of(it)?.StartsWith(text, Exact) == true, text),
        new($"{path}EndingWithIgnoreCase", it => of(it)?.EndsWith(text, Loose) == true, text),
        new($"{path}Containing", it => of(it)?.Contains(text, Exact) == true, text),
        new($"{path}NotContaining", it => of(it)?.Contains(text, Exact) != true, text),
        new($"{path}Like", it => IsLike(of(it), text, other), $"{text}*{other}"),
        new($"{path}NotLike", it => !IsLike(of(it), text, other), $"{text}*{other}"),
        new($"{path}NotInIgnoreCase", it => !string.Equals(of(it), text, Loose), new List<string> { text }),
        new($"{path}Regex", it => of(it)?.Contains(text, Exact) == true, Regex.Escape(text)),
        new($"{path}IsNull", it => of(it) is null),
        new($"{path}NotEmpty", it => !string.IsNullOrEmpty(of(it))),
    ];

    private static Part[] OtherParts(int low, int high) =>
    [
        new("Age", it => it.Age == low, low),
        new("AgeIsNot", it => it.Age != low, low),
        new("AgeAfter", it => it.Age > low, low),
        new("AgeGreaterThanEqual", it => it.Age >= low, low),
        new("AgeLessThan", it => it.Age < low, low),
        new("AgeLessThanEqual", it => it.Age <= low, low),
        new("AgeBetween", it => it.Age > low && it.Age < high, low, high),
        new("AgeBetweenInclusive", it => it.Age >= low && it.Age <= high, low, high),
        new("AgeIn", it => it.Age == low || it.Age == high, new List<int> { low, high }),
        new("AgeNotIn", it => it.Age != low && it.Age != high, new List<int> { low, high }),
        new("AgeNotNull", it => it.Age is not null),
        new("LoggedIn", it => it.LoggedIn == low > 3, low > 3),
        new("LoggedInTrue", it => it.LoggedIn),
        new("LoggedInIsFalse", it => !it.LoggedIn),
        new("MarksContaining", it => it.Marks.Contains(low), low),
        new("MarksNotContaining", it => !it.Marks.Intersect([low, high]).Any(), new List<int> { low, high }),
        new("MarksBetween", it => it.Marks.Any(mark => mark > low && mark < high), low, high),
        new("MarksEmpty", it => it.Marks.Count == 0),
        new("MarksNotEmpty", it => it.Marks.Count > 0),
    ];

    private static bool IsLike(string? value, string start, string end) =>
        value?.Length >= start.Length + end.Length && value.StartsWith(start, Exact) && value.EndsWith(end, Exact);
}

using CsCheck;
using MongoRepo.Mapping;
using MongoRepo.Querying;
using MongoRepo.Querying.Declared;
using MongoRepo.Querying.Grammar;
using MongoRepo.Querying.Json;

namespace MongoRepo.UnitTests.Querying;

internal sealed class TemplateProperties
{
    private static readonly EntityModel Entity = new MappingModel(new MappingOptions()).GetEntity(typeof(Person));

    private static readonly Gen<string> Hostile = Gen.OneOf(
            "$", "$Age", "$$ROOT", "'", "\"", "\\", "{", "}", ",", ":", "?0", "/", ".*", "(", "[", "\0", "\n", " ", "a",
            "{ $ne: 1 }", "', Age: { $gt: 0 }, x: '", "\\E", "$where", "é")
        .Array[0, 6].Select(string.Concat);

    [TestCase("{ $match: { LastName: ?0, Tags: { $in: [?0, 'x?0'] } } }")]
    [TestCase("{ $match: { LastName: '?0', Terms: { $not: { $eq: ?0 } } } }")]
    [TestCase("{ $match: { $expr: { $eq: ['$LastName', ?0] } } }")]
    [TestCase("{ $set: { Terms: { $concat: ['?0', 'a?0', ?0] } } }")]
    [TestCase("{ $group: { _id: ?0, all: { $push: [?0] } } }")]
    public void Bind_AnyString_ChangesOnlyTheValuesThatItStandsIn(string stage)
    {
        const string Marker = "MARKER";
        var plain = Bind(stage, Marker);

        foreach (var text in Hostile.Cases(500))
        {
            Assert.That(Bind(stage, text), Bson.Is(Substitute(plain, text)));
        }

        Assert.That(stage.Contains("$match: { L") || plain.ToJson().Contains($"\"$literal\" : \"{Marker}\""), Is.True);

        static BsonValue Substitute(BsonValue value, string text) => value switch
        {
            BsonDocument fields =>
                new BsonDocument(fields.Select(each => new BsonElement(each.Name, Substitute(each.Value, text)))),
            BsonArray items => new BsonArray(items.Select(item => Substitute(item, text))),
            BsonString literal => literal.Value.Replace(Marker, text, StringComparison.Ordinal),
            _ => value,
        };
    }

    [TestCase(@"{ $match: { LastName: /^?0\z/ } }")]
    [TestCase(@"{ $match: { LastName: { $regex: '^?0\z' } } }")]
    public void Bind_AnyStringInAPattern_MatchesItselfAndNothingLonger(string stage)
    {
        foreach (var text in Hostile.Cases(500))
        {
            var test = Bind(stage, text)["$match"]["LastName"];
            var pattern = test is BsonRegularExpression regex ? regex.Pattern : test["$regex"].AsString;

            Assert.That(text, Does.Match(pattern));
            Assert.That($"{text}x", Does.Not.Match(pattern));
        }
    }

    [Test]
    public void Plan_RandomTemplates_EndInAPlanOrAFault()
    {
        var leaves = Gen.OneOf(
            "1",
            "'$Age'",
            "'a'",
            "?0",
            "'?0'",
            "/a?0/i",
            "null",
            "ObjectId('x')",
            "?9",
            "'$$x.a'",
            "[]",
            "{}",
            "'$'",
            "''");
        var keys = Gen.OneOf(
            "Age", "Tags", "Agee", "'Boss.Age'", "'Employer.Id'", "?0", "$and", "$in", "$not", "$elemMatch", "$expr",
            "$where",
            "$regex", "$text", "$match", "$group", "$set", "$sort", "$lookup", "$facet", "$map", "$push", "$oid",
            "$date",
            "$replaceWith", "$unwind", "$rename", "pipeline", "input", "as", "'.'", "$all", "$each", "$project");
        var values = Gen.Recursive<string>((depth, inner) => depth > 4 ? leaves : Gen.Frequency(
            (3, leaves),
            (1, inner.Array[1, 2].Select(items => $"[{string.Join(',', items)}]")),
            (4, Gen.Select(keys, inner, (key, value) => $"{key}:{value}")
                .Array[1, 2].Select(it => $"{{{string.Join(',', it)}}}"))));
        var templates =
            Gen.Select(values, Gen.Int[0, 150], (text, cut) => cut < text.Length ? text.Remove(cut, 1) : text);
        var methods = Gen.Select(
            Gen.OneOf(typeof(QueryAttribute), typeof(UpdateAttribute), typeof(AggregationAttribute)), templates)
            .Cases(6000)
            .Select((each, index) => new EmittedMethod($"Do{index}By", typeof(void), typeof(string))
            {
                Mark = each.Item1,
                Template = each.Item2,
                Returns = each.Item1 == typeof(UpdateAttribute) ? typeof(void) : typeof(List<Person>),
            });
        var planner = new QueryPlanner(Entity);
        var planned = 0;

        foreach (var method in EmittedInterface.Declare<Person>(methods).GetMethods())
        {
            var faults = new List<Fault>();
            var plan = planner.Plan(method, faults);

            Assert.That(plan is null, Is.EqualTo(faults.Count > 0), method.Name);
            planned += plan is null ? 0 : 1;
        }

        Assert.That(planned, Is.Positive);
    }

    [TestCase(100, "nests at most 64")]
    [TestCase(70_000, "at most 65536 characters")]
    public void Parse_EndlessNesting_IsRefusedAtALimit(int depth, string cause) => Assert.That(
        () => JsonParser.Parse(new string('[', depth), []),
        Throws.TypeOf<TemplateException>().With.Message.Contains(cause));

    private static BsonDocument Bind(string stage, string argument)
    {
        var binding = new Binding(Entity.Mapping, [typeof(string)], ChecksSpelling: true) { Arguments = [argument] };
        var stages = JsonParser.Parse($"[{stage}]", ["text"]);
        return new PipelineBinder(binding, Scope.Of(Entity.Documents), null).Bind(stages)[0];
    }
}

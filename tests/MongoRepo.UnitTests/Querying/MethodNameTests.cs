using System.Reflection;
using CsCheck;
using MongoRepo.Mapping;
using MongoRepo.Querying;
using MongoRepo.Querying.Declared;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.UnitTests.Querying;

internal sealed class MethodNameTests
{
    private static readonly EntityModel Entity = new MappingModel(new MappingOptions()).GetEntity(typeof(Person));

    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.Valid))]
    public void Parse_ValidMethod_HasThisReading(EmittedMethod method, string reading)
    {
        var faults = new List<Fault>();
        var declared = RuntimeType.Describe(EmittedInterface.Declare<Person>(method).GetMethods()[0]);

        var parsed = DerivedMethodParser.Parse(declared, new RuntimeProperty(Entity.Root), faults, isUpdate: false);

        Assert.That(faults, Is.Empty);
        Assert.That(parsed!.Criteria.ToString(), Is.EqualTo(reading));
    }

    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.ValidWithQuery))]
    public void Parse_MethodWithAQuery_HasThisReading(EmittedMethod method, string reading)
    {
        var faults = new List<Fault>();
        var declared = EmittedInterface.Declare<Person>(method).GetMethods()[0];
        var described = RuntimeType.Describe(declared);
        var templates = new MethodTemplates(declared, new Signature(described), Entity, faults);
        var query = declared.GetCustomAttribute<QueryAttribute>()!;

        var source = QuerySource.Declared(
            described, new RuntimeProperty(Entity.Root), query, isUpdate: false, templates, Entity, faults);

        Assert.That(faults, Is.Empty);
        var (subject, criteria, _, selected) = source!.Method;
        object?[] parts =
            [subject.Verb, subject.IsDistinct ? "Distinct" : null, subject.Limit, selected?.Path, criteria];
        Assert.That(string.Join(' ', parts.OfType<object>()).Trim(), Is.EqualTo(reading));
        Assert.That(source.Method.Doubts, Is.Empty);
    }

    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.Invalid))]
    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.InvalidAsStored))]
    public void Resolve_InvalidMethod_NamesItAndTheCause(EmittedMethod method, string cause)
    {
        var type = EmittedInterface.Declare<Person>(method);
        using var services = Offline.Container(builder => builder.AddRepository(type));

        var error = Assert.Throws<RepositoryDefinitionException>(() => services.GetRequiredService(type));

        Assert.That(error.Faults, Has.Count.EqualTo(1));
        Assert.That(error.Message, Does.StartWith($"IEmitted.{method.Name}: ").And.Contain(cause));
    }

    [Test]
    public void Plan_RandomNames_EndInAPlanOrAFault()
    {
        string[] words =
        [
            "By", "And", "Or", "OrderBy", "Asc", "Desc", "Async", "Distinct", "Top", "First", "3", "99999999999", "_",
            "IgnoreCase", "AllIgnoreCase", "Is", "Not", "In", "Null", "Between", "Like", "Empty", "Containing", "Äx",
            "Age", "Age", "LastName", "Boss", "Address", "City", "Zip", "Code", "Tags", "Terms", "Logged", "Id",
        ];
        Type[] returns =
            [typeof(void), typeof(long), typeof(bool), typeof(Person), typeof(string[]), typeof(Page<Person>)];
        Type[] parameters = [typeof(int), typeof(string), typeof(int[]), typeof(Sort), typeof(PageRequest)];
        var methods = Gen.Select(
            Gen.OneOf("FindBy", "FindBy", "CountBy", "DeleteBy", "Find", "Exists", "FindDistinct", "By"),
            Gen.Frequency((20, Gen.OneOf(words).Array[0, 4]), (1, Gen.OneOf(words).Array[0, 150])),
            Gen.OneOf(returns),
            Gen.OneOf(parameters).Array[0, 2],
            (start, rest, result, types) => new EmittedMethod(start + string.Concat(rest), result, types));
        var planner = new QueryPlanner(Entity);
        var planned = 0;

        foreach (var method in EmittedInterface.Declare<Person>(methods.Cases(8000).DistinctBy(it => it.Name))
            .GetMethods())
        {
            var faults = new List<Fault>();
            var plan = planner.Plan(method, faults);
            Assert.That(plan is null, Is.EqualTo(faults.Count > 0), method.Name);
            planned += plan is null ? 0 : 1;
        }

        Assert.That(planned, Is.Positive);
    }

    [TestCase(20, "too many ways")]
    [TestCase(40, "longer than 512 characters")]
    public void Plan_NameWithCountlessReadings_IsRefusedAtALimit(int repeats, string cause)
    {
        var name = $"FindBy{string.Join("And", Enumerable.Repeat("TermsAndConditions", repeats))}";
        var method = EmittedInterface.Declare<Person>(new EmittedMethod(name, typeof(Person))).GetMethods()[0];
        var faults = new List<Fault>();

        new QueryPlanner(Entity).Plan(method, faults);

        Assert.That(faults.Single().Message, Does.Contain(cause));
    }
}

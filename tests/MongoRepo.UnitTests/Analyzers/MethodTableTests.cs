using System.Globalization;
using Microsoft.CodeAnalysis;
using MongoRepo.UnitTests.Querying;

namespace MongoRepo.UnitTests.Analyzers;

/// <summary>The table that the runtime is tested on, as source code.</summary>
internal sealed class MethodTableTests
{
    private static readonly string Entities =
        File.ReadAllText(Checkout.PathOf("tests/MongoRepo.UnitTests/Querying/Person.cs"));

    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.Valid))]
    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.ValidWithQuery))]
    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.InvalidAsStored))]
    public async Task Analyze_MethodThatSomeMappingAllows_IsSilent(EmittedMethod method, string _) =>
        Assert.That(await Analyze(method), Is.Empty);

    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.Invalid))]
    public async Task Analyze_InvalidMethod_SaysWhatTheRuntimeSays(EmittedMethod method, string cause)
    {
        var type = EmittedInterface.Declare<Person>(method);
        await using var services = Offline.Container(builder => builder.AddRepository(type));
        var atStartup = Assert.Throws<RepositoryDefinitionException>(() => services.GetRequiredService(type));

        var messages = await Analyze(method);

        Assert.That(messages, Is.EqualTo(atStartup.Faults).And.All.Contains(cause));
    }

    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.Doubtful))]
    public async Task Analyze_DoubtfulMethod_WarnsOfWhatAStrictRuntimeRefuses(EmittedMethod method, string cause)
    {
        var type = EmittedInterface.Declare<Person>(method);
        await using var lenient = Offline.Container(builder => builder.AddRepository(type));
        await using var strict = Offline.Container(builder => builder.AddRepository(type), it => it.Strict = true);
        var atStartup = Assert.Throws<RepositoryDefinitionException>(() => strict.GetRequiredService(type));

        var finding = (await Findings(method)).Single();

        Assert.That(lenient.GetRequiredService(type), Is.Not.Null);
        Assert.That((finding.Id, finding.Severity), Is.EqualTo(("MR0009", DiagnosticSeverity.Warning)));
        Assert.That(
            finding.GetMessage(CultureInfo.InvariantCulture), Is.EqualTo(atStartup.Faults.Single()).And.Contain(cause));
    }

    private static async Task<IEnumerable<string>> Analyze(EmittedMethod method) =>
        (await Findings(method)).Select(finding => finding.GetMessage(CultureInfo.InvariantCulture));

    private static async Task<IEnumerable<Diagnostic>> Findings(EmittedMethod method)
    {
        var settings = method.Settings.Select(it => $"{it.Name} = {(it.Value is true ? "true" : $"\"{it.Value}\"")}");
        var arguments = method.Template is null ? settings : settings.Prepend($"\"{method.Template}\"");
        var mark = method.Mark is null ? "" : $"[{method.Mark.Name}({string.Join(", ", arguments)})]";
        var parameters = method.Parameters.Select((type, index) => $"{InSource(type)} p{index + 1}");
        var source = $$"""
            namespace MongoRepo.UnitTests.Querying;

            public interface IEmitted : IRepositoryBase<Person>
            {
                {{mark}} {{InSource(method.Returns)}} {{method.Name}}({{string.Join(", ", parameters)}});
            }
            """;
        return await Compiler.Compile(source, Entities).Analyze();
    }

    private static string InSource(Type type) => type switch
    {
        { IsByRef: true } => $"ref {InSource(type.GetElementType()!)}",
        { IsGenericType: true } =>
            $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(InSource))}>",
        { Namespace: "MongoDB.Bson" } => type.FullName!,
        _ => type.Name,
    };
}

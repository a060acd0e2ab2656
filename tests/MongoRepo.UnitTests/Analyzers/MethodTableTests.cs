using System.Globalization;
using MongoRepo.UnitTests.Querying;

namespace MongoRepo.UnitTests.Analyzers;

/// <summary>The table that the runtime is tested on, as source code.</summary>
internal sealed class MethodTableTests
{
    private static readonly string Entities =
        File.ReadAllText(Checkout.PathOf("tests/MongoRepo.UnitTests/Querying/Person.cs"));

    [TestCaseSource(typeof(MethodTable), nameof(MethodTable.Valid))]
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

    private static async Task<IEnumerable<string>> Analyze(EmittedMethod method)
    {
        var mark = method.Mark is null ? "" : $"[{method.Mark.Name}(\"{method.Template}\")]";
        var parameters = method.Parameters.Select((type, index) => $"{InSource(type)} p{index + 1}");
        var source = $$"""
            namespace MongoRepo.UnitTests.Querying;

            public interface IEmitted : IRepositoryBase<Person>
            {
                {{mark}} {{InSource(method.Returns)}} {{method.Name}}({{string.Join(", ", parameters)}});
            }
            """;
        var findings = await Compiler.Compile(source, Entities).Analyze();
        return findings.Select(finding => finding.GetMessage(CultureInfo.InvariantCulture));
    }

    private static string InSource(Type type) => type switch
    {
        { IsByRef: true } => $"ref {InSource(type.GetElementType()!)}",
        { IsGenericType: true } =>
            $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(InSource))}>",
        _ => type.Name,
    };
}

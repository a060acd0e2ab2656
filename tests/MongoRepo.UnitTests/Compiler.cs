using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using MongoRepo.Analyzers;

namespace MongoRepo.UnitTests;

/// <summary>Compiles source as an application that has the package would.</summary>
internal static class Compiler
{
    public const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    public static ImmutableArray<MetadataReference> References { get; } =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => path != typeof(Compiler).Assembly.Location && !path.Contains("MongoRepo.Analyzers"))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static CSharpCompilation Compile(params string[] sources) => CSharpCompilation.Create(
        $"Application{Guid.NewGuid():N}",
        sources.Append($"{ImplicitUsings}\nglobal using MongoRepo;").Select(text => CSharpSyntaxTree.ParseText(text)),
        References,
        new(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Annotations));

    public static IEnumerable<Diagnostic> Errors(this Compilation compilation) =>
        compilation.GetDiagnostics().Where(each => each.Severity == DiagnosticSeverity.Error);

    /// <summary>The analyzer's findings in source that compiles. A crash of the analyzer is one too.</summary>
    public static async Task<List<Diagnostic>> Analyze(this Compilation compilation, bool mustCompile = true)
    {
        Assert.That(mustCompile ? compilation.Errors() : [], Is.Empty);
        var findings = await compilation.WithAnalyzers([new MongoRepoAnalyzer()]).GetAnalyzerDiagnosticsAsync();
        return [.. findings.OrderBy(each => each.Location.SourceSpan.Start)];
    }
}

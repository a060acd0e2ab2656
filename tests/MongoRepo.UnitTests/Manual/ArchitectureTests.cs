using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MongoRepo.UnitTests.Manual;

internal sealed class ArchitectureTests
{
    private static readonly string Library = Checkout.PathOf("src/MongoRepo");

    [Test]
    public void Folders_UseOnlyThoseAboveThemInTheManual()
    {
        var manual = File.ReadAllText(Checkout.PathOf("docs/architecture.md"));
        var order = Regex.Matches(manual, @"^\| `(\w+)` \|", RegexOptions.Multiline)
            .Select(row => row.Groups[1].Value)
            .ToList();
        var files = Directory.GetFiles(Library, "*.cs", SearchOption.AllDirectories)
            .Where(path => FolderOf(path) is not ("obj" or "bin"))
            .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path))
            .ToList();
        var compilation = Compiler.Compile("global using MongoRepo.Calls;").AddSyntaxTrees(files);

        var uses = files.AsParallel().SelectMany(file => Uses(compilation, file)).Distinct().ToList();

        Assert.That(files.Select(file => FolderOf(file.FilePath)).Distinct(), Is.EquivalentTo(order));
        Assert.That(uses.Select(use => (use.From, use.To)), Does.Contain(("Querying", "Operations")));
        Assert.That(uses.Where(use => order.IndexOf(use.From) < order.IndexOf(use.To)), Is.Empty);
    }

    private static string FolderOf(string path) =>
        Path.GetRelativePath(Library, path).Split(Path.DirectorySeparatorChar)[0];

    private static IEnumerable<(string From, string To, string Name)> Uses(Compilation compilation, SyntaxTree file)
    {
        var model = compilation.GetSemanticModel(file);
        return from name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
               let symbol = model.GetSymbolInfo(name).Symbol
               where symbol is not (null or INamespaceSymbol) && symbol.Locations is [{ IsInSource: true }, ..]
               select (FolderOf(file.FilePath), FolderOf(symbol.Locations[0].SourceTree!.FilePath), symbol.Name);
    }
}

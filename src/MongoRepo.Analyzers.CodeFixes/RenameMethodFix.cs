using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Rename;

namespace MongoRepo.Analyzers.CodeFixes;

/// <summary>Renames a method that misspells a property, and every call of it.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[Shared]
public sealed class RenameMethodFix : CodeFixProvider
{
    private const string NewName = "NewName";

    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = ["MR0001"];

    /// <summary>There is none: the edits of two renames cannot be merged.</summary>
    public override FixAllProvider? GetFixAllProvider() => null;

    /// <inheritdoc/>
    public override Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        foreach (var diagnostic in context.Diagnostics)
        {
            if (diagnostic.Properties.TryGetValue(NewName, out var name) && name is not null)
            {
                var rename = CodeAction.Create(
                    $"Rename to '{name}'", token => RenameAsync(context.Document, diagnostic, name, token), name);
                context.RegisterCodeFix(rename, diagnostic);
            }
        }

        return Task.CompletedTask;
    }

    private static async Task<Solution> RenameAsync(
        Document document, Diagnostic diagnostic, string name, CancellationToken token)
    {
        var solution = document.Project.Solution;
        var root = await document.GetSyntaxRootAsync(token).ConfigureAwait(false);
        var model = await document.GetSemanticModelAsync(token).ConfigureAwait(false);
        var declaration = root?.FindToken(diagnostic.Location.SourceSpan.Start).Parent;
        return declaration is not null && model?.GetDeclaredSymbol(declaration, token) is IMethodSymbol method
            ? await Renamer.RenameSymbolAsync(solution, method, default, name, token).ConfigureAwait(false)
            : solution;
    }
}

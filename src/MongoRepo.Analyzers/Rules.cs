using Microsoft.CodeAnalysis;

namespace MongoRepo.Analyzers;

/// <summary>The diagnostics. Each has an entry in docs/analyzer.md.</summary>
internal static class Rules
{
    /// <summary>The property of a diagnostic that holds the method's corrected name.</summary>
    public const string NewName = "NewName";

    public static readonly DiagnosticDescriptor UnknownProperty = Rule("MR0001", "The entity has no such property");
    public static readonly DiagnosticDescriptor Name = Rule("MR0002", "The method's name is no query");
    public static readonly DiagnosticDescriptor Parameters = Rule("MR0003", "The parameters do not fit the query");
    public static readonly DiagnosticDescriptor ReturnType = Rule("MR0004", "The query cannot give this type");
    public static readonly DiagnosticDescriptor Template = Rule("MR0005", "The template cannot work");
    public static readonly DiagnosticDescriptor IdType = Rule("MR0006", "The id type is not the entity's");
    public static readonly DiagnosticDescriptor Misplaced = Rule("MR0007", "The attribute cannot work here");
    public static readonly DiagnosticDescriptor Transactional = Rule("MR0008", "The method cannot be intercepted");

    public static readonly DiagnosticDescriptor Doubt =
        Rule("MR0009", "The method may not do what its name says", DiagnosticSeverity.Warning);

    private static DiagnosticDescriptor Rule(
        string id, string title, DiagnosticSeverity severity = DiagnosticSeverity.Error) =>
        new(id, title, "{0}", "MongoRepo", severity, isEnabledByDefault: true);
}

namespace MongoRepo.Querying.Grammar;

/// <summary>The kinds of member that no name can make a query.</summary>
internal static class UnsupportedMethods
{
    public static readonly Fault NoMethod = new(
        FaultKind.Name, "A property or an event cannot be a query. Give it a body.");

    public static readonly Fault Generic = new(
        FaultKind.Parameters, "A generic query has one type parameter, its projection, with no constraint but class.");

    public static readonly Fault ByReference = new(
        FaultKind.Parameters, "A query cannot take a ref, in, out or span parameter. Pass a plain value, or an array.");
}

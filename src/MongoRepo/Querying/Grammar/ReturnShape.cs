namespace MongoRepo.Querying.Grammar;

internal enum Waiting
{
    Blocking,
    Task,
    ValueTask,
}

internal enum ResultKind
{
    Nothing,
    Single,
    Collection,
    Page,
    Slice,
    Window,
    Stream,
}

/// <summary>A return type, taken apart.</summary>
/// <param name="Waiting">How the caller waits for it.</param>
/// <param name="Kind">How many rows it holds, and in what.</param>
/// <param name="Result">The type inside the task.</param>
/// <param name="Row">The type of one row.</param>
internal sealed record ReturnShape(Waiting Waiting, ResultKind Kind, IQueryType? Result, IQueryType? Row)
{
    private static readonly HashSet<string> Collections =
    [
        "[]",
        .. "IEnumerable ICollection IList IReadOnlyCollection IReadOnlyList List ISet IReadOnlySet HashSet"
            .Split(' ').Select(name => $"System.Collections.Generic.{name}`1"),
        .. "ImmutableArray ImmutableList IImmutableList ImmutableHashSet IImmutableSet"
            .Split(' ').Select(name => $"System.Collections.Immutable.{name}`1"),
        "System.Collections.ObjectModel.Collection`1",
        "System.Collections.ObjectModel.ReadOnlyCollection`1",
    ];

    public bool IsNumber => Kind == ResultKind.Single && Row!.Definition is "System.Int32" or "System.Int64";

    public bool IsBoolean => Kind == ResultKind.Single && Row!.IsBoolean();

    public bool HasDistances => Row?.IsOneOf("GeoResult`1") == true;

    /// <summary>The row, or what a <c>GeoResult</c> holds.</summary>
    public IQueryType? Item => HasDistances ? Row!.Arguments[0] : Row;

    public static ReturnShape Of(IQueryType type)
    {
        var (waiting, result) = type.Definition switch
        {
            "System.Void" => (Waiting.Blocking, null),
            "System.Threading.Tasks.Task" => (Waiting.Task, null),
            "System.Threading.Tasks.ValueTask" => (Waiting.ValueTask, null),
            "System.Threading.Tasks.Task`1" => (Waiting.Task, type.Arguments[0]),
            "System.Threading.Tasks.ValueTask`1" => (Waiting.ValueTask, type.Arguments[0]),
            _ => (Waiting.Blocking, (IQueryType?)type),
        };
        var kind = result?.Definition switch
        {
            null => ResultKind.Nothing,
            "MongoRepo.Page`1" => ResultKind.Page,
            "MongoRepo.Slice`1" => ResultKind.Slice,
            "MongoRepo.Window`1" => ResultKind.Window,
            "System.Collections.Generic.IAsyncEnumerable`1" => ResultKind.Stream,
            "[]" when result.Item!.Definition == "System.Byte" => ResultKind.Single,
            var other => Collections.Contains(other) ? ResultKind.Collection : ResultKind.Single,
        };
        var row = kind is ResultKind.Nothing or ResultKind.Single ? result : result!.Item ?? result.Arguments[0];
        return new ReturnShape(waiting, kind, result, row);
    }
}

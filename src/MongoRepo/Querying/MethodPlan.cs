using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>What a method does, as if it were asynchronous.</summary>
internal delegate ValueTask<TResult> Work<TResult>(EntityCollection collection, object?[] arguments, Call call);

/// <summary>A method that has been checked and compiled. It gives the very value that the method returns.</summary>
internal delegate object? MethodPlan(EntityCollection collection, object?[] arguments);

internal static class MethodPlans
{
    /// <summary>Gives work the form of its method: blocking, Task or ValueTask, with or without a result.</summary>
    public static MethodPlan For<TResult>(Signature signature, Work<TResult> work)
    {
        var token = signature.IndexOf(Special.CancellationToken);
        var returnsNothing = signature.Returns.Kind == ResultKind.Nothing;
        return signature.Returns.Waiting switch
        {
            Waiting.Blocking => (from, with) => Call.Result(work(from, with, Call.Blocking(Token(with)))),
            Waiting.Task => Start,
            _ when returnsNothing => (from, with) => new ValueTask(Start(from, with)),
            _ => (from, with) => new ValueTask<TResult>(Start(from, with)),
        };

        // A bad argument belongs in the task, as it would with any async method.
        async Task<TResult> Start(EntityCollection from, object?[] with) =>
            await work(from, with, Call.Async(Token(with))).ConfigureAwait(false);

        CancellationToken Token(object?[] with) => token is { } index && with[index] is CancellationToken given
            ? given
            : CancellationToken.None;
    }

    /// <summary>Returns a count as whichever of long, int, bool or nothing the method declares.</summary>
    public static MethodPlan ForCount(Signature signature, Work<long> work)
    {
        var type = signature.Returns.Result is { } result ? RuntimeType.Of(result) : null;
        return type == typeof(int) ? For(signature, work.Then(count => checked((int)count)))
            : type == typeof(bool) ? For(signature, work.Then(count => count > 0))
            : For(signature, work);
    }

    /// <summary>Returns rows in whichever collection the method declares.</summary>
    public static MethodPlan ForList<TRow>(Signature signature, Work<List<TRow>> work)
    {
        Type[] types = [RuntimeType.Of(signature.Returns.Result!), typeof(TRow)];
        return Generic.Call<MethodPlan>(typeof(MethodPlans), nameof(Collect), types, signature, work);
    }

    public static Work<TTo> Then<TFrom, TTo>(this Work<TFrom> work, Func<TFrom, TTo> convert) =>
        async (from, with, call) => convert(await work(from, with, call).ConfigureAwait(false));

    private static MethodPlan Collect<TCollection, TRow>(Signature signature, Work<List<TRow>> work) =>
        For(signature, work.Then(CollectionFactory.ForItems<TCollection, TRow>()));
}

namespace MongoRepo.Mapping.Discovery;

/// <summary>A cached answer that is worked out again when more types have become known.</summary>
internal sealed class Current<T>(Func<int> generation, Func<T> compute)
{
    private Answer? _answer;

    public T Value
    {
        get
        {
            var now = generation();
            return (_answer is { } known && known.Generation == now ? known : _answer = new(now, compute())).Value;
        }
    }

    private sealed record Answer(int Generation, T Value);
}

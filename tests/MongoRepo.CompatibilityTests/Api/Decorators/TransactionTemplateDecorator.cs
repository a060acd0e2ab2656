namespace ReleasedUser.Api.Decorators;

public sealed class TransactionTemplateDecorator(ITransactionTemplate inner) : ITransactionTemplate
{
    public Task ExecuteAsync(
        Func<CancellationToken, Task> work,
        TransactionSettings? settings = null,
        CancellationToken cancellationToken = default) => inner.ExecuteAsync(work, settings, cancellationToken);

    public Task<TResult> ExecuteAsync<TResult>(
        Func<CancellationToken, Task<TResult>> work,
        TransactionSettings? settings = null,
        CancellationToken cancellationToken = default) =>
        inner.ExecuteAsync<TResult>(work, settings, cancellationToken);

    public void Execute(Action work, TransactionSettings? settings = null) => inner.Execute(work, settings);

    public TResult Execute<TResult>(Func<TResult> work, TransactionSettings? settings = null) =>
        inner.Execute<TResult>(work, settings);

    public ITransaction? Current => inner.Current is { } current ? new TransactionDecorator(current) : null;
}

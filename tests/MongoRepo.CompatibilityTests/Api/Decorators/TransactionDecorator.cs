namespace ReleasedUser.Api.Decorators;

public sealed class TransactionDecorator(ITransaction inner) : ITransaction
{
    public IClientSessionHandle Session => inner.Session;

    public bool IsReadOnly => inner.IsReadOnly;

    public bool IsRollbackOnly => inner.IsRollbackOnly;

    public void SetRollbackOnly() => inner.SetRollbackOnly();

    public void AfterCommit(Func<Task> callback) => inner.AfterCommit(callback);

    public void AfterCommit(Action callback) => inner.AfterCommit(callback);
}

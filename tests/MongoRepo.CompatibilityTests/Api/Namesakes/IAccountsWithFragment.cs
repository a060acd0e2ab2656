namespace ReleasedUser.Api.Namesakes;

public interface IAccountsWithFragment : IRepository<Account>, IAccountChanges, IUpdating<Account>;

public interface IAccountChanges
{
    Task<Account> UpdateAsync(Account entity, CancellationToken cancellationToken = default);

    Task<Account?> UpdateByIdAsync(
        string id, UpdateDefinition<Account> update, CancellationToken cancellationToken = default);

    Task<long> UpdateManyAsync(
        Expression<Func<Account, bool>> filter,
        UpdateDefinition<Account> update,
        CancellationToken cancellationToken = default);

    Task<Account?> FindOneAsync(Expression<Func<Account, bool>> filter, CancellationToken cancellationToken = default);

    Task<bool> ExistsAsync(Expression<Func<Account, bool>> filter, CancellationToken cancellationToken = default);

    Task<IReadOnlyList<Account>> FindAllAsync(
        Expression<Func<Account, bool>> filter, Sort sort, CancellationToken cancellationToken = default);

    Task<long> DeleteAllByIdAsync(IEnumerable<string> ids, CancellationToken cancellationToken = default);
}

public interface IUpdating<T>
{
    Task<T> UpdateAsync(T before, T after);
}

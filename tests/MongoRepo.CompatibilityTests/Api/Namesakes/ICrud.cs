namespace ReleasedUser.Api.Namesakes;

/// <summary>The program's own generic base, whose methods a repository may override.</summary>
public interface ICrud<T> : IRepository<T>
    where T : class
{
    /// <summary>Also inserts.</summary>
    Task<T> UpdateAsync(T entity, CancellationToken cancellationToken = default) =>
        SaveAsync(entity, cancellationToken);

    Task<T> UpdateAsync(T before, T after, CancellationToken cancellationToken = default);

    /// <summary>Also inserts, and gives no result.</summary>
    async Task UpdateAsync(IEnumerable<T> entities) => await SaveAllAsync(entities);
}

public interface ICrudAccounts : ICrud<Account>
{
    /// <summary>Keeps the old balance.</summary>
    Task<Account> ICrud<Account>.UpdateAsync(Account before, Account after, CancellationToken cancellationToken) =>
        SaveAsync(after with { Balance = before.Balance }, cancellationToken);
}

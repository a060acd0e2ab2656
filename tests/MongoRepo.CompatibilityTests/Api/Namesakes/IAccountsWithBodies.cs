namespace ReleasedUser.Api.Namesakes;

/// <summary>The very signatures of base methods that came later, each with a meaning of its own.</summary>
public interface IAccountsWithBodies : IRepository<Account>
{
    /// <summary>Also inserts.</summary>
    Task<Account> UpdateAsync(Account entity, CancellationToken cancellationToken = default) =>
        SaveAsync(entity, cancellationToken);

    /// <summary>Adds the two balances.</summary>
    Task<Account> UpdateAsync(Account before, Account after, CancellationToken cancellationToken = default) =>
        SaveAsync(after with { Balance = before.Balance + after.Balance }, cancellationToken);

    /// <summary>Writes nothing.</summary>
    Task<Account?> UpdateByIdAsync(
        string id, UpdateDefinition<Account> update, CancellationToken cancellationToken = default) =>
        FindByIdAsync(id, cancellationToken);

    /// <summary>Only counts.</summary>
    Task<long> UpdateManyAsync(
        Expression<Func<Account, bool>> filter,
        UpdateDefinition<Account> update,
        CancellationToken cancellationToken = default) => CountAsync(filter, cancellationToken);

    /// <summary>Gives the richest of many.</summary>
    async Task<Account?> FindOneAsync(
        Expression<Func<Account, bool>> filter, CancellationToken cancellationToken = default) =>
        (await FindAllAsync(filter, cancellationToken)).MaxBy(account => account.Balance);

    /// <summary>Whether there is exactly one.</summary>
    async Task<bool> ExistsAsync(
        Expression<Func<Account, bool>> filter, CancellationToken cancellationToken = default) =>
        await CountAsync(filter, cancellationToken) == 1;

    /// <summary>Gives at most two.</summary>
    async Task<IReadOnlyList<Account>> FindAllAsync(
        Expression<Func<Account, bool>> filter, Sort sort, CancellationToken cancellationToken = default) =>
        (await FindAllAsync(filter, new PageRequest(0, 2, sort), cancellationToken)).Items;

    /// <summary>Deletes only the first.</summary>
    async Task<long> DeleteAllByIdAsync(IEnumerable<string> ids, CancellationToken cancellationToken = default) =>
        await DeleteByIdAsync(ids.First(), cancellationToken) ? 1 : 0;
}

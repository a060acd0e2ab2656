namespace ReleasedUser.Api.Namesakes;

/// <summary>The fragments of <see cref="IAccountsWithFragment"/>.</summary>
public sealed class AccountChanges(IMongoTemplate template) : IAccountChanges, IUpdating<Account>
{
    /// <summary>Also inserts.</summary>
    public Task<Account> UpdateAsync(Account entity, CancellationToken cancellationToken = default) =>
        template.SaveAsync(entity, cancellationToken);

    /// <summary>Saves the first.</summary>
    public Task<Account> UpdateAsync(Account before, Account after) => template.SaveAsync(before);

    /// <summary>Gives the old state.</summary>
    public Task<Account?> UpdateByIdAsync(
        string id, UpdateDefinition<Account> update, CancellationToken cancellationToken = default) =>
        template.FindAndModifyAsync(it => it.Id == id, update, new() { ReturnNew = false }, cancellationToken);

    /// <summary>Changes only one.</summary>
    public async Task<long> UpdateManyAsync(
        Expression<Func<Account, bool>> filter,
        UpdateDefinition<Account> update,
        CancellationToken cancellationToken = default) =>
        (await template.UpdateOneAsync(filter, update, cancellationToken)).ModifiedCount;

    /// <summary>Gives the poorest of many.</summary>
    public async Task<Account?> FindOneAsync(
        Expression<Func<Account, bool>> filter, CancellationToken cancellationToken = default) =>
        (await template.FindAsync(filter, cancellationToken)).MinBy(account => account.Balance);

    /// <summary>Whether there are several.</summary>
    public async Task<bool> ExistsAsync(
        Expression<Func<Account, bool>> filter, CancellationToken cancellationToken = default) =>
        await template.CountAsync(filter, cancellationToken) > 1;

    /// <summary>Gives at most one.</summary>
    public Task<IReadOnlyList<Account>> FindAllAsync(
        Expression<Func<Account, bool>> filter, Sort sort, CancellationToken cancellationToken = default) =>
        template.FindAsync(filter, sort, new Limit(1), cancellationToken);

    /// <summary>Closes the accounts, and keeps them.</summary>
    public async Task<long> DeleteAllByIdAsync(IEnumerable<string> ids, CancellationToken cancellationToken = default)
    {
        var filter = Builders<Account>.Filter.In(account => account.Id, ids);
        var result = await template.UpdateManyAsync(filter, "{ $set: { Owner: 'closed' } }", cancellationToken);
        return result.ModifiedCount;
    }
}

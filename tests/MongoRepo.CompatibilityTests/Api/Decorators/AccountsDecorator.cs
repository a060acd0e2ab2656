namespace ReleasedUser.Api.Decorators;

public interface IAccounts : IRepository<Account>
{
    Task<Account?> FindByOwnerAsync(string owner);
}

/// <summary>A repository of the program's, implemented by a class.</summary>
public sealed class AccountsDecorator(IAccounts inner) : RepositoryDecorator<Account, string>(inner), IAccounts
{
    public Task<Account?> FindByOwnerAsync(string owner) => inner.FindByOwnerAsync(owner.ToLowerInvariant());

    /// <summary>The program's own method, which also inserts.</summary>
    public Task<Account> UpdateAsync(Account entity, CancellationToken cancellationToken = default) =>
        SaveAsync(entity, cancellationToken);

    /// <summary>The program's own method, with another result than a base method of this name would have.</summary>
    public async Task<string> ExistsAsync(
        Expression<Func<Account, bool>> filter, CancellationToken cancellationToken = default) =>
        await CountAsync(filter, cancellationToken) > 0 ? "yes" : "no";
}

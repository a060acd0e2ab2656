namespace ReleasedUser.Api.Namesakes;

/// <summary>Derived queries whose names are, or start like, those of base methods that came later.</summary>
public interface IAccountsByName : IRepository<Account>
{
    Task<long> DeleteAllByIdAsync(string id, CancellationToken cancellationToken = default);

    Account? DeleteAllById(string id);

    Task<long> DeleteAllByIdInAsync(IEnumerable<string> ids);

    Task<Account?> FindOneByOwnerAsync(string owner);

    Task<bool> ExistsByOwnerAsync(string owner);

    Task<List<Account>> FindAllByOwnerAsync(string owner, Sort sort);
}

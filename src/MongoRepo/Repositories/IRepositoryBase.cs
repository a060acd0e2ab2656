namespace MongoRepo;

/// <summary>
/// Marks an interface as a repository, and gives it no methods. It offers only what it declares: derived queries, and
/// any method of <see cref="IRepository{T, TId}"/>, also in its blocking form.
/// </summary>
/// <typeparam name="T">The entity.</typeparam>
/// <typeparam name="TId">The type of the entity's id, or <see cref="string"/> for the id as text.</typeparam>
public interface IRepositoryBase<T, TId>
    where T : class;

/// <summary>An <see cref="IRepositoryBase{T, TId}"/> that takes ids as text.</summary>
public interface IRepositoryBase<T> : IRepositoryBase<T, string>
    where T : class;

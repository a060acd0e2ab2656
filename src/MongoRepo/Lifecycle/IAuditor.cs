namespace MongoRepo;

/// <summary>
/// Says who is writing, for members of type <typeparamref name="TUser"/> that are <see cref="CreatedByAttribute"/> or
/// <see cref="LastModifiedByAttribute"/>. Register it as a singleton. It is asked in the flow of the caller that
/// writes, so an <c>IHttpContextAccessor</c> shows it the current request.
/// </summary>
public interface IAuditor<out TUser>
{
    /// <summary>The user, or null where there is none.</summary>
    TUser? CurrentUser { get; }
}

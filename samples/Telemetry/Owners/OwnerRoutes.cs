namespace Telemetry.Owners;

/// <summary>What the form sends. The version is the one that it was filled from.</summary>
public sealed record OwnerEdit(string? Name, string? Email, string? City, int Version);

public static class OwnerRoutes
{
    private const int LargestPage = 100;

    public static void MapOwners(this IEndpointRouteBuilder app)
    {
        app.MapGet("/api/owners", List);
        app.MapGet("/api/owners/{id}", Get);
        app.MapPut("/api/owners/{id}", Edit);
    }

    private static async Task<Page<Owner>> List(
        IOwnerRepository owners,
        string search = "",
        int page = 0,
        int size = 10,
        string sort = "name",
        CancellationToken cancellationToken = default)
    {
        if (size is < 1 or > LargestPage)
        {
            throw new BadHttpRequestException($"The size must be from 1 to {LargestPage}.");
        }

        try
        {
            return await owners.SearchAsync(search, new PageRequest(page, size, Sort.Parse(sort)), cancellationToken);
        }
        catch (Exception error) when (error is ArgumentException or FormatException)
        {
            // MongoRepo has checked the page and the order, and its message names the cause.
            throw new BadHttpRequestException(error.Message, error);
        }
    }

    private static async Task<IResult> Get(IOwnerRepository owners, string id, CancellationToken cancellationToken) =>
        await owners.FindByIdAsync(id, cancellationToken) is { } owner ? Results.Ok(owner) : NoSuchOwner();

    private static async Task<IResult> Edit(
        IOwnerRepository owners, string id, OwnerEdit edit, CancellationToken cancellationToken)
    {
        if (await owners.FindByIdAsync(id, cancellationToken) is not { } owner)
        {
            return NoSuchOwner();
        }

        owner.Name = edit.Name?.Trim() ?? "";
        owner.Email = edit.Email?.Trim() ?? "";
        owner.City = edit.City?.Trim() ?? "";
        owner.Version = edit.Version;
        try
        {
            return Results.Ok(await owners.SaveAsync(owner, cancellationToken));
        }
        catch (EntityValidationException invalid)
        {
            return Results.ValidationProblem(invalid.Failures
                .GroupBy(failure => failure.Member, failure => failure.Message)
                .ToDictionary(member => member.Key, member => member.ToArray()));
        }
        catch (DuplicateKeyException duplicate)
        {
            string[] messages = ["Another owner has this already."];
            return Results.ValidationProblem(duplicate.Properties.ToDictionary(member => member, _ => messages));
        }
        catch (OptimisticConcurrencyException)
        {
            return Results.Problem(
                "Somebody else has changed this owner since you opened it.", statusCode: StatusCodes.Status409Conflict);
        }
    }

    private static IResult NoSuchOwner() =>
        Results.Problem("There is no such owner.", statusCode: StatusCodes.Status404NotFound);
}
